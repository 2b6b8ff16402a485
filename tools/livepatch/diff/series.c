// SPDX-License-Identifier: GPL-2.0
/* Apply the edits in order, and compute their net effect. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/apply.h"
#include "diff/copies.h"
#include "diff/limits.h"
#include "diff/operand.h"
#include "diff/series.h"
#include "diff/strip.h"

/* The context for applying one diff. */
struct step {
	struct copies *copies;
	const char *scratch_dir;
	const struct diff *diff;
	long strip;
};

/* The files of one edit. @from equals @to, except for a rename or a copy. */
struct target {
	struct change *from, *to;
	struct blob text;	/* the content of @from, for a rename or a copy */
};

static bool same_text(const struct blob *a, const struct blob *b)
{
	return a->size == b->size && (!a->size || !memcmp(a->data, b->data, a->size));
}

static int find_copy(const struct step *step, const char *name, struct change **copy)
{
	AUTO_FREE char *path = strip_name(name, step->strip);

	if (!path)
		return fail(ST_BAD_FILE, "%s: %s is not within the kernel's source",
			    step->diff->origin, name);
	return copies_get(step->copies, step->diff->origin, path, copy);
}

static int find_target(const struct step *step, const struct edit *edit, struct target *target)
{
	enum side side = named_side(step->copies, edit, step->strip);
	bool moves = edit->kind != EDIT_IN_PLACE;
	int status = find_copy(step, edit->name[moves ? OLD : side], &target->from) ?:
		     find_copy(step, edit->name[moves ? NEW : side], &target->to);

	if (!status && moves)
		blob_add(&target->text, target->from->after.data, target->from->after.size);
	return status;
}

/* True if @edit creates @file. Some programs give a new file's name on both sides. */
static bool creates(const struct edit *edit, const struct change *file)
{
	return !edit->name[OLD] || (file->removed && edit->nhunks == 1 &&
				    !edit->hunks->start[OLD] && !edit->hunks->count[OLD]);
}

static int refuse_creation(const struct step *step, const struct edit *edit, const char *what,
			   const struct change *file)
{
	AUTO(blob_free) struct blob text = {};

	return apply_hunks(edit, what, step->scratch_dir, &text) ?:
	       fail(ST_BAD_FILE, "%s: %s", what, same_text(&text, &file->after) ?
		    "the diff is applied already: the file that it adds is there" :
		    "the diff adds this file, but the source has another of that name");
}

static int check_presence(const struct step *step, const struct edit *edit, const char *what,
			  const struct target *target)
{
	const struct change *from = target->from, *to = target->to;

	if (from != to && !to->removed)
		return fail(ST_BAD_FILE, "%s: %s", what, from->removed ?
			    "the diff is applied already: the file has its new name" :
			    "the diff gives a file this name, but the source has another of it");
	if (from == to && creates(edit, to))
		return to->removed ? ST_OK : refuse_creation(step, edit, what, to);
	if (!from->removed)
		return ST_OK;
	return fail(ST_BAD_FILE, "%s: the kernel's source has no file %s; %s", step->diff->origin,
		    from->path, edit->name[NEW] ? "a diff's names must lead from the source's top" :
						  "is the diff applied already?");
}

static int apply_edit(const struct step *step, const struct edit *edit, struct target *target)
{
	struct change *from = target->from, *to = target->to;
	AUTO_FREE char *what = format("%s: %s", step->diff->origin, to->path);
	int status = check_presence(step, edit, what, target);

	if (status)
		return status;
	if (from != to) {
		blob_add(&to->after, target->text.data, target->text.size);
		if (edit->kind == EDIT_RENAME) {
			blob_free(&from->after);
			from->removed = true;
		}
	}
	status = apply_hunks(edit, what, step->scratch_dir, &to->after);
	to->removed = !edit->name[NEW];
	if (!status && to->removed && to->after.size)
		return fail(ST_BAD_FILE, "%s: the diff removes this file, but not all of its lines",
			    what);
	return status;
}

/* Find all files before applying any edit: git copies a file as it was before the diff. */
static int apply_diff(struct copies *copies, const struct diff *diff, const char *scratch_dir)
{
	struct step step = { copies, scratch_dir, diff, find_strip(copies, diff) };
	AUTO_FREE struct target *targets = xzalloc(diff->nedits * sizeof(*targets));
	int status = ST_OK;

	for (size_t i = 0; !status && i < diff->nedits; i++)
		status = find_target(&step, &diff->edits[i], &targets[i]);
	for (size_t i = 0; i < diff->nedits; i++) {
		status = status ?: apply_edit(&step, &diff->edits[i], &targets[i]);
		blob_free(&targets[i].text);
	}
	return status;
}

static int check_size(const struct diffs *diffs)
{
	size_t n = 0;

	for (size_t i = 0; i < diffs->n; i++)
		n += diffs->v[i].nedits;
	if (n > EDITS_MAX)
		return fail(ST_BAD_FILE, "the diffs make %zu changes to files; the limit is %d", n,
			    EDITS_MAX);
	if (diffs->n && !n)
		return fail(ST_BAD_FILE, "%s: a cover letter, with no diff", diffs->v->origin);
	return ST_OK;
}

static void describe(struct series *series, const struct diff *diff)
{
	if (diff->subject && !strings_have(&series->subjects, diff->subject))
		strings_add(&series->subjects, diff->subject);
	for (size_t i = 0; i < diff->cves.n; i++)
		if (!strings_have(&series->cves, diff->cves.v[i]))
			strings_add(&series->cves, diff->cves.v[i]);
}

static int compare_changes(const void *a, const void *b)
{
	return strcmp(((const struct change *)a)->path, ((const struct change *)b)->path);
}

static void take_changes(struct series *series, struct copies *copies)
{
	for (size_t i = 0; i < copies->n; i++) {
		struct change *copy = copies->v[i];

		if (copy->created == copy->removed && same_text(&copy->before, &copy->after))
			continue;
		*APPEND(series->changes, series->n) = *copy;
		*copy = (struct change){};
	}
	if (series->n)
		qsort(series->changes, series->n, sizeof(*series->changes), compare_changes);
}

int series_read(struct series *series, char * const *operands, size_t n, const char *source_dir,
		const char *scratch_dir)
{
	AUTO(copies_free) struct copies copies = {};
	AUTO(diffs_free) struct diffs diffs = {};
	int status = ST_OK;

	*series = (struct series){};
	for (size_t i = 0; !status && i < n; i++)
		status = read_operand(operands[i], &diffs);
	status = status ?: check_size(&diffs) ?: copies_begin(&copies, source_dir);
	for (size_t i = 0; !status && i < diffs.n; i++) {
		describe(series, &diffs.v[i]);
		if (diffs.v[i].nedits)
			status = apply_diff(&copies, &diffs.v[i], scratch_dir);
	}
	if (!status)
		take_changes(series, &copies);
	return status;
}

void series_free(struct series *series)
{
	for (size_t i = 0; i < series->n; i++) {
		free(series->changes[i].path);
		blob_free(&series->changes[i].before);
		blob_free(&series->changes[i].after);
	}
	free(series->changes);
	strings_free(&series->subjects);
	strings_free(&series->cves);
	*series = (struct series){};
}
