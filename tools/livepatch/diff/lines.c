// SPDX-License-Identifier: GPL-2.0
/* Pairing the lines of two versions, and writing the #line directives. */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/lines.h"
#include "diff/scan.h"
#include "diff/scratch.h"

/* A round number, so that the true number of a new line can be read off a kernel warning. */
#define NEW_LINES_STEP 10000

/* One version of the file. Only lines with code are compared, so comments cannot affect pairing. */
struct version {
	struct scan scan;
	size_t *coded;		/* the indices of the lines with code */
	size_t ncoded;
	size_t paired;		/* how many of those have been processed */
};

static void version_free(struct version *version)
{
	scan_free(&version->scan);
	free(version->coded);
}

static int write_code(struct version *version, const char *dir, const char *name)
{
	AUTO(blob_free) struct blob text = {};

	for (size_t i = 0; i < version->scan.n; i++) {
		const char *code = version->scan.v[i].code;

		if (!*code)
			continue;
		*APPEND(version->coded, version->ncoded) = i;
		blob_add(&text, code, strlen(code));
		blob_add(&text, "\n", 1);
	}
	return scratch_put(dir, name, &text);
}

/* Pair lines one to one until either version reaches its end, then skip the rest of the other. */
static void pair_up_to(struct version *old, size_t old_end, struct version *new, size_t new_end,
		       size_t *numbers)
{
	while (old->paired < old_end && old->paired < old->ncoded &&
	       new->paired < new_end && new->paired < new->ncoded)
		numbers[new->coded[new->paired++]] = old->coded[old->paired++] + 1;
	old->paired = old_end;
	new->paired = new_end;
}

/* Parse diff's "7" or "7,9" as indices. On a side without lines, it names the line before. */
static char *read_range(char *text, size_t *from, size_t *to)
{
	*to = strtoul(text, &text, 10);
	*from = *to - 1;
	if (*text == ',')
		*to = strtoul(text + 1, &text, 10);
	return text;
}

static void read_script(char *script, struct version *old, struct version *new, size_t *numbers)
{
	for (char *line; (line = strsep(&script, "\n"));) {
		size_t old_from, old_to, new_from, new_to;
		char *verb;

		if (!isdigit((unsigned char)*line))
			continue;
		verb = read_range(line, &old_from, &old_to);
		if (!*verb)
			continue;
		read_range(verb + 1, &new_from, &new_to);
		pair_up_to(old, *verb == 'a' ? old_to : old_from,
			   new, *verb == 'd' ? new_to : new_from, numbers);
		pair_up_to(old, old_to, new, new_to, numbers);
	}
	pair_up_to(old, old->ncoded, new, new->ncoded, numbers);
}

/* For each line of @new that has a counterpart in @old, store the counterpart's number. */
static int pair_lines(struct version *old, struct version *new, const char *scratch_dir,
		      size_t *numbers)
{
	AUTO(blob_free) struct blob script = {};
	AUTO(scratch_remove) char *dir = NULL;
	int status = scratch_make(scratch_dir, &dir) ?: write_code(old, dir, "old") ?:
		     write_code(new, dir, "new");

	if (status)
		return status;
	if (run_words(dir, &script, "diff", "--text", "--normal", "old", "new", NULL) > 1)
		return fail_program("diff", &script);
	read_script(script.data, old, new, numbers);
	return ST_OK;
}

/*
 * Return the number that a directive before line @at must set, or 0 if any will do. The code may
 * start some lines later, after the end of a comment.
 */
static size_t wanted_number(const struct scan *scan, const size_t *numbers, size_t at)
{
	for (size_t i = at; i < scan->n && (i == at || !scan->v[i].allows_directive); i++)
		if (*scan->v[i].code)
			return !scan->v[i].ends_branch && numbers[i] > i - at ?
			       numbers[i] - (i - at) : 0;
	return 0;
}

static void write_renumbered(const struct scan *scan, const size_t *numbers, struct blob *out)
{
	bool renumbered = false, unsure = false;
	size_t next = 1;

	for (size_t i = 0; i < scan->n; i++, next++) {
		const struct line *line = &scan->v[i];
		size_t wanted = line->allows_directive ? wanted_number(scan, numbers, i) : 0;

		if (wanted && (wanted != next || unsure)) {
			AUTO_FREE char *directive = format("#line %zu\n", wanted);

			blob_add(out, directive, strlen(directive));
			next = wanted;
			renumbered = true;
			unsure = false;
		}
		blob_add(out, line->text, line->size);
		/*
		 * After a skipped #if branch the number is unknown: its #line directives are not
		 * obeyed.
		 */
		unsure |= renumbered && line->ends_branch;
	}
}

int preserve_line_numbers(const struct change *change, const char *scratch_dir, struct blob *out)
{
	AUTO(version_free) struct version old = {};
	AUTO(version_free) struct version new = {};
	AUTO_FREE size_t *numbers = NULL;
	int status;

	*out = (struct blob){};
	scan_source(&old.scan, &change->before);
	scan_source(&new.scan, &change->after);
	if (!old.scan.n || old.scan.renumbers || new.scan.renumbers) {
		blob_add(out, change->after.data, change->after.size);
		return ST_OK;
	}
	numbers = xzalloc(new.scan.n * sizeof(*numbers));
	for (size_t i = 0; i < new.scan.n; i++)
		numbers[i] = (old.scan.n / NEW_LINES_STEP + 1) * NEW_LINES_STEP + i + 1;
	status = pair_lines(&old, &new, scratch_dir, numbers);
	if (!status)
		write_renumbered(&new.scan, numbers, out);
	return status;
}
