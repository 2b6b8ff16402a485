// SPDX-License-Identifier: GPL-2.0
/* Running "patch", and saying why a hunk does not apply. */
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/apply.h"
#include "diff/limits.h"
#include "diff/scratch.h"

/* The exit status of "patch" if a hunk does not apply. */
#define PATCH_REJECTS 1

struct job {
	const struct edit *edit;
	const char *what;
	const struct blob *text;
	const char *eol;
	char *dir;
};

/* The places in the text that match one side of a hunk. */
struct places {
	size_t n;
	unsigned long distance;	/* in lines, from the hunk's line to the nearest match */
};

static void add_text(struct blob *blob, const char *text)
{
	blob_add(blob, text, strlen(text));
}

/* CRs were stripped from the diff when it was read, so restore the file's own line ending. */
static const char *line_end_of(const struct blob *text)
{
	const char *end = text->size ? memchr(text->data, '\n', text->size) : NULL;

	return end && end > text->data && end[-1] == '\r' ? "\r\n" : "\n";
}

static bool lacks_end(const struct hunk *hunk, size_t i)
{
	return i + 1 < hunk->lines.n && *hunk->lines.v[i + 1] == '\\';
}

static int write_hunks(const struct job *job)
{
	AUTO(blob_free) struct blob out = {};

	add_text(&out, "--- old\n+++ new\n");
	for (size_t h = 0; h < job->edit->nhunks; h++) {
		const struct hunk *hunk = &job->edit->hunks[h];
		AUTO_FREE char *head = format("@@ -%lu,%lu +%lu,%lu @@\n", hunk->start[OLD],
					      hunk->count[OLD], hunk->start[NEW], hunk->count[NEW]);

		add_text(&out, head);
		for (size_t i = 0; i < hunk->lines.n; i++) {
			add_text(&out, hunk->lines.v[i]);
			add_text(&out, lacks_end(hunk, i) ? "\n" : job->eol);
		}
	}
	return scratch_put(job->dir, "hunks", &out);
}

static int run_patch(const struct job *job, const char *option, struct blob *output)
{
	return run_words(job->dir, output, "patch", "--unified", "--force", "--binary", "--get=0",
			 "--no-backup-if-mismatch", "--reject-file=-", "--fuzz=0", option,
			 "--output=new", "--input=hunks", "old", NULL);
}

/* Return what "patch" printed after the number of hunk @h; "" if it applied at its own line. */
static const char *hunk_result(const struct blob *output, size_t h)
{
	AUTO_FREE char *start = format("Hunk #%zu ", h + 1);
	const char *at = strstr(output->data, start);

	return at ? at + strlen(start) : "";
}

static bool has_failed(const struct blob *output, size_t h)
{
	return after_prefix(hunk_result(output, h), "FAILED");
}

static bool applies_with(const struct job *job, const char *option, size_t h)
{
	AUTO(blob_free) struct blob output = {};

	return run_patch(job, option, &output) <= PATCH_REJECTS && !has_failed(&output, h);
}

static struct places find_places(const struct job *job, const struct hunk *hunk, enum side side)
{
	const char *at = job->text->data, *end = at + job->text->size;
	AUTO(blob_free) struct blob wanted = {};
	struct places places = { 0, -1UL };

	for (size_t i = 0; i < hunk->lines.n; i++) {
		if (*hunk->lines.v[i] != ' ' && *hunk->lines.v[i] != mark_of(side))
			continue;
		add_text(&wanted, hunk->lines.v[i] + 1);
		add_text(&wanted, lacks_end(hunk, i) ? "" : job->eol);
	}
	for (long line = 1; wanted.size && (size_t)(end - at) >= wanted.size; line++) {
		unsigned long distance = labs(line - (long)hunk->start[side]);

		if (!memcmp(at, wanted.data, wanted.size)) {
			places.n++;
			if (distance < places.distance)
				places.distance = distance;
		}
		at = memchr(at, '\n', end - at);
		if (!at++)
			break;
	}
	return places;
}

static int reject(const struct job *job, size_t h, const char *why)
{
	return fail(ST_BAD_FILE, "%s: hunk %zu of %zu, at line %lu, %s", job->what, h + 1,
		    job->edit->nhunks, job->edit->hunks[h].start[OLD], why);
}

static const char *why_rejected(const struct job *job, size_t h)
{
	const struct hunk *hunk = &job->edit->hunks[h];

	if (find_places(job, hunk, NEW).n)
		return "is applied already";
	if (find_places(job, hunk, OLD).n)
		return "does not apply: it is out of order, or its context is uneven";
	if (applies_with(job, "--ignore-whitespace", h))
		return "does not apply: its white space differs, as when tabs become blanks";
	if (applies_with(job, "--fuzz=2", h))
		return "does not apply: the lines around it differ; refresh the diff";
	return "does not apply";
}

/*
 * Check a hunk that moved: it may have matched a similar piece of code, and not the intended one.
 */
static int check_place(const struct job *job, const struct blob *output, size_t h)
{
	const struct hunk *hunk = &job->edit->hunks[h];
	const char *line = after_prefix(hunk_result(output, h), "succeeded at ");
	struct places old;

	if (!line)
		return ST_OK;
	old = find_places(job, hunk, OLD);
	if (old.n && find_places(job, hunk, NEW).distance < old.distance)
		return reject(job, h, "is applied already, though it would fit again further off");
	if (old.n > 1)
		note("%s: hunk %zu is not at line %lu, and fits in %zu places; it went to line %ld",
		     job->what, h + 1, hunk->start[OLD], old.n, atol(line));
	return ST_OK;
}

static int apply_and_check(const struct job *job)
{
	AUTO(blob_free) struct blob output = {};
	int result = run_patch(job, "--forward", &output), status = ST_OK;

	for (size_t h = 0; result == PATCH_REJECTS && h < job->edit->nhunks; h++)
		if (has_failed(&output, h))
			return reject(job, h, why_rejected(job, h));
	if (result && strstr(output.data, "malformed"))
		return fail(ST_BAD_FILE, "%s: a hunk is malformed", job->what);
	if (result)
		return fail_program("patch", &output);
	for (size_t h = 0; !status && h < job->edit->nhunks; h++)
		status = check_place(job, &output, h);
	return status;
}

static int read_result(const char *dir, struct blob *text)
{
	AUTO_FREE char *path = format("%s/new", dir);
	AUTO(blob_free) struct blob result = {};
	mode_t mode;
	int status = file_read(path, SOURCE_SIZE_MAX, &result, &mode);

	if (!status) {
		blob_free(text);
		blob_add(text, result.data, result.size);
	}
	return status;
}

int apply_hunks(const struct edit *edit, const char *what, const char *scratch_dir,
		struct blob *text)
{
	struct job job = { edit, what, text, line_end_of(text) };
	int status;

	if (!edit->nhunks)
		return ST_OK;
	status = scratch_make(scratch_dir, &job.dir) ?: scratch_put(job.dir, "old", text) ?:
		 write_hunks(&job) ?: apply_and_check(&job) ?: read_result(job.dir, text);
	scratch_remove(&job.dir);
	return status;
}
