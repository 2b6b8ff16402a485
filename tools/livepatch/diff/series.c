// SPDX-License-Identifier: GPL-2.0
/* Read the fixes, apply them in order, and compute their net effect. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/apply_fix.h"
#include "diff/limits.h"
#include "diff/operand.h"
#include "diff/relate.h"
#include "diff/series.h"

static int check_size(const struct diffs *diffs)
{
	size_t n = 0, covers = 0;

	for (size_t i = 0; i < diffs->n; i++) {
		n += diffs->v[i].nedits;
		covers += !diffs->v[i].nedits;
	}
	if (covers > EDITS_MAX)
		return fail(ST_BAD_FILE, "there are %zu cover letters; the limit is %d", covers,
			    EDITS_MAX);
	if (n > EDITS_MAX)
		return fail(ST_BAD_FILE, "the diffs make %zu changes to files; the limit is %d", n,
			    EDITS_MAX);
	if (diffs->n && !n)
		return fail(ST_BAD_FILE, "%s: a cover letter, with no diff", diffs->v->fix.origin);
	return ST_OK;
}

static void take_fixes(struct series *series, struct diffs *diffs)
{
	series->diffs = xzalloc(diffs->n * sizeof(*series->diffs));
	series->fixes = xzalloc(diffs->n * sizeof(*series->fixes));
	for (struct diff *diff = diffs->v; diff < diffs->v + diffs->n; diff++) {
		if (!diff->nedits)
			continue;
		series->fixes[series->nfixes] = diff->fix;
		diff->fix = (struct fix){};
		series->diffs[series->nfixes++] = *diff;
		*diff = (struct diff){};
	}
}

int series_read(struct series *series, char * const *operands, size_t n, const char *scratch_dir)
{
	AUTO(diffs_free) struct diffs diffs = { .scratch_dir = scratch_dir };
	int status = ST_OK;

	*series = (struct series){};
	diffs.warnings = &series->warnings;
	for (size_t i = 0; !status && i < n; i++)
		status = read_operand(operands[i], &diffs);
	status = status ?: check_size(&diffs);
	if (status)
		return status;
	relate_diffs(&diffs);
	take_fixes(series, &diffs);
	return ST_OK;
}

/* Return the last fix before @fix that is not applied, and that has one of its files. */
static const struct fix *find_needed(const struct series *series, const struct fix *fix)
{
	for (size_t n = fix - series->fixes; n--;) {
		const struct fix *other = &series->fixes[n];

		for (size_t i = 0; other->state != FIX_APPLIED && i < other->paths.n; i++)
			if (strings_have(&fix->paths, other->paths.v[i]))
				return other;
	}
	return NULL;
}

static int set_state(const struct series *series, struct fix *fix, bool keep_going)
{
	if (!fix->error) {
		fix->state = fix->leave_out ? FIX_LEFT_OUT : FIX_APPLIED;
		return ST_OK;
	}
	fix->needs = find_needed(series, fix);
	fix->state = fix->needs ? FIX_NEEDS_OTHER : FIX_DOES_NOT_APPLY;
	return keep_going ? ST_OK : fail(ST_BAD_FILE, "%s", fix->error);
}

static void add_once(struct strings *list, const char *text)
{
	if (!strings_have(list, text))
		strings_add(list, text);
}

static void list_subjects_and_cves(struct series *series)
{
	const struct fix *end = series->fixes + series->nfixes;
	AUTO(strings_free) struct strings unfixed = {};

	for (const struct fix *fix = series->fixes; fix < end; fix++)
		for (size_t i = 0; i < fix->cves.n; i++)
			if (fix->state != FIX_APPLIED || fix->missing)
				add_once(&unfixed, fix->cves.v[i]);
	for (const struct fix *fix = series->fixes; fix < end; fix++) {
		if (fix->state == FIX_APPLIED && fix->subject)
			add_once(&series->subjects, fix->subject);
		for (size_t i = 0; i < fix->cves.n; i++)
			if (!strings_have(&unfixed, fix->cves.v[i]))
				add_once(&series->cves, fix->cves.v[i]);
	}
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

/* Free what series_apply() has set. */
static void series_reset(struct series *series)
{
	while (series->n) {
		struct change *change = &series->changes[--series->n];

		free(change->path);
		blob_free(&change->before);
		blob_free(&change->after);
	}
	free(series->changes);
	series->changes = NULL;
	strings_free(&series->subjects);
	strings_free(&series->cves);
	for (size_t i = 0; i < series->nfixes; i++)
		fix_reset(&series->fixes[i]);
}

int series_apply(struct series *series, const struct apply_options *options)
{
	struct workspace workspace = { options, .warnings = &series->warnings };
	int status = copies_begin(&workspace.copies, options->source_dir);

	series_reset(series);
	for (size_t i = 0; !status && i < series->nfixes; i++)
		status = apply_fix(&workspace, &series->fixes[i], &series->diffs[i]) ?:
			 set_state(series, &series->fixes[i], options->keep_going);
	if (!status) {
		history_set_ranges(&workspace.history);
		list_subjects_and_cves(series);
		take_changes(series, &workspace.copies);
	}
	history_free(&workspace.history);
	copies_free(&workspace.copies);
	return status;
}

void series_free(struct series *series)
{
	series_reset(series);
	for (size_t i = 0; i < series->nfixes; i++) {
		fix_free(&series->fixes[i]);
		diff_free(&series->diffs[i]);
	}
	free(series->fixes);
	free(series->diffs);
	strings_free(&series->warnings);
	*series = (struct series){};
}
