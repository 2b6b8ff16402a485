// SPDX-License-Identifier: GPL-2.0
/* A libFuzzer target that reads its input as mail with diffs in it, and as a source file. */
#include <stdint.h>
#include <string.h>

#include "base/memory.h"
#include "diff/mail.h"
#include "diff/place.h"
#include "diff/relate.h"
#include "diff/scan.h"
#include "diff/strip.h"

/* The linker puts these in the place of git, as a process for each input would be too slow. */
int __wrap_git_decode_body(const char *scratch_dir, const char *mail, struct blob *body)
{
	mail = strstr(mail, "\n\n") + 2;
	blob_add(body, mail, strlen(mail));
	return 0;
}

int __wrap_git_decode_subject(const char *scratch_dir, char **subject)
{
	return 0;
}

/* Look for each hunk in the input itself, which has the text of its context lines. */
static void place_hunks(const struct edit *edit, const struct input *input)
{
	AUTO(strings_free) struct strings file = {};

	for (size_t i = 0; i < input->n; i++)
		strings_add(&file, input->v[i] + !!*input->v[i]);
	for (size_t i = 0; i < edit->nhunks; i++) {
		struct place place;

		place_hunk(&(struct search){ &file, "", .fuzz = 2 }, &edit->hunks[i], &place);
		free(place.remark);
	}
}

static void use_names(const struct diff *diff)
{
	for (size_t i = 0; i < diff->nedits; i++)
		for (long strip = 0; strip < 3; strip++)
			free(strip_name(diff->edits[i].name[NEW], strip));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct blob bytes = { (char *)data, size };
	AUTO(input_free) struct input input = {};
	AUTO(strings_free) struct strings warnings = {};
	AUTO(diffs_free) struct diffs diffs = { .warnings = &warnings };
	AUTO(scan_free) struct scan scan = {};

	scan_source(&scan, &bytes);
	if (input_split(&input, "input", &bytes) || read_messages(&input, "input", &diffs))
		return 0;
	relate_diffs(&diffs);
	for (size_t i = 0; i < diffs.n; i++) {
		if (diffs.v[i].nedits)
			place_hunks(diffs.v[i].edits, &input);
		diff_reverse(&diffs.v[i]);
		use_names(&diffs.v[i]);
	}
	return 0;
}
