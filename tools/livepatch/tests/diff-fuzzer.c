// SPDX-License-Identifier: GPL-2.0
/* A libFuzzer target that reads its input as mail with diffs in it, and as a source file. */
#include <stdint.h>

#include "base/memory.h"
#include "diff/mail.h"
#include "diff/scan.h"
#include "diff/strip.h"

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
	AUTO(diffs_free) struct diffs diffs = {};
	AUTO(scan_free) struct scan scan = {};

	scan_source(&scan, &bytes);
	if (input_split(&input, "input", &bytes) || read_messages(&input, "input", &diffs))
		return 0;
	for (size_t i = 0; i < diffs.n; i++) {
		diff_reverse(&diffs.v[i]);
		use_names(&diffs.v[i]);
	}
	return 0;
}
