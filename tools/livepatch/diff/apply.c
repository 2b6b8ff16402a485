// SPDX-License-Identifier: GPL-2.0
/* Give each hunk the line numbers of its place, and pass the hunks to "git apply". */
#include <string.h>

#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/apply.h"
#include "diff/git.h"
#include "diff/place.h"

struct job {
	struct search search;
	struct applied *applied;
	struct blob *hunks;	/* the text for git */
	long growth;		/* the lines added so far, less those removed */
};

static void add_text(struct blob *blob, const char *text)
{
	blob_add(blob, text, strlen(text));
}

static void split_lines(const struct blob *text, struct strings *lines)
{
	for (size_t at = 0, size; at < text->size; at += size) {
		const char *line = text->data + at, *end = memchr(line, '\n', text->size - at);

		size = end ? (size_t)(end + 1 - line) : text->size - at;
		*APPEND(lines->v, lines->n) = check_memory(strndup(line, size));
	}
}

/* CRs were stripped from the diff when it was read, so restore the file's own line ending. */
static const char *line_end_of(const struct strings *lines)
{
	return lines->n && strstr(lines->v[0], "\r\n") ? "\r\n" : "\n";
}

/*
 * The file may go on where the diff expects it to end, or the reverse. Git would then join a line
 * that has no newline to the next one.
 */
static bool keeps_no_newline(const struct job *job, const struct hunk *hunk, size_t i, long next)
{
	return lacks_newline(hunk, i) &&
	       (*hunk->lines.v[i] != '+' || next == (long)job->search.file->n);
}

static void end_last_line(const struct job *job, struct blob *text)
{
	if (text->size && text->data[text->size - 1] != '\n')
		add_text(text, job->search.eol);
}

/* Write the part of @hunk that has a place, and record each run of changed lines as a splice. */
static void add_hunk(struct job *job, const struct hunk *hunk, const struct place *place)
{
	long start = place->line + job->growth + 1, count[2] = {};
	AUTO(blob_free) struct blob body = {};
	struct splice *splice = NULL;
	AUTO_FREE char *head = NULL;

	for (size_t i = place->first; i < place->end; i++) {
		char mark = *hunk->lines.v[i];

		if (mark == '\\')
			continue;
		add_text(&body, hunk->lines.v[i]);
		add_text(&body, keeps_no_newline(job, hunk, i, place->line + count[OLD]) ?
				"\n\\ No newline at end of file\n" : job->search.eol);
		if (mark == ' ') {
			splice = NULL;
		} else if (!splice) {
			splice = APPEND(job->applied->splices, job->applied->nsplices);
			splice->line = start + count[NEW];
		}
		count[OLD] += mark != '+';
		count[NEW] += mark != '-';
		if (splice) {
			splice->count[mark == '+' ? NEW : OLD]++;
			job->search.from = place->line + count[OLD];
		}
	}
	head = format("@@ -%ld,%ld +%ld,%ld @@\n", place->line + 1, count[OLD], start, count[NEW]);
	add_text(job->hunks, head);
	blob_add(job->hunks, body.data, body.size);
	job->growth += count[NEW] - count[OLD];
	job->search.offset = place->offset;
}

int apply_hunks(const struct edit *edit, unsigned int fuzz, const char *scratch_dir,
		struct blob *text, struct applied *applied)
{
	AUTO(strings_free) struct strings lines = {};
	AUTO(blob_free) struct blob hunks = {};
	struct job job = { { &lines, .fuzz = fuzz }, applied, &hunks };

	split_lines(text, &lines);
	job.search.eol = line_end_of(&lines);
	for (size_t h = 0; h < edit->nhunks; h++) {
		struct place place;
		bool fits = place_hunk(&job.search, &edit->hunks[h], &place);
		char *remark = !place.remark ? NULL :
			       format("hunk %zu of %zu, at line %lu, %s", h + 1, edit->nhunks,
				      edit->hunks[h].start[OLD], place.remark);

		free(place.remark);
		if (!fits) {
			applied->error = remark;
			return ST_OK;
		}
		if (remark)
			*APPEND(applied->warnings.v, applied->warnings.n) = remark;
		if (place.line == (long)lines.n)
			end_last_line(&job, text);
		add_hunk(&job, &edit->hunks[h], &place);
	}
	return edit->nhunks ? git_apply(scratch_dir, &hunks, text) : ST_OK;
}

void applied_free(struct applied *applied)
{
	free(applied->error);
	strings_free(&applied->warnings);
	free(applied->splices);
}
