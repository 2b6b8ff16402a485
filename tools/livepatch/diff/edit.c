// SPDX-License-Identifier: GPL-2.0
/* Reverse diffs, warn about them, and free them. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "diff/edit.h"

#define SWAP_SIDES(pair) ({ __auto_type p_ = (pair); __auto_type old_ = p_[OLD]; \
			    p_[OLD] = p_[NEW]; p_[NEW] = old_; })

static void reverse_hunk(struct hunk *hunk)
{
	SWAP_SIDES(hunk->start);
	SWAP_SIDES(hunk->count);
	for (size_t i = 0; i < hunk->lines.n; i++) {
		char *mark = hunk->lines.v[i];

		if (*mark == '-' || *mark == '+')
			*mark = *mark == '-' ? '+' : '-';
	}
}

void diff_reverse(struct diff *diff)
{
	diff->reversed = true;
	for (size_t i = 0; i < diff->nedits; i++) {
		struct edit *edit = &diff->edits[i];

		SWAP_SIDES(edit->name);
		for (size_t j = 0; j < edit->nhunks; j++)
			reverse_hunk(&edit->hunks[j]);
	}
}

void diff_free(struct diff *diff)
{
	for (size_t i = 0; i < diff->nedits; i++) {
		struct edit *edit = &diff->edits[i];

		for (size_t j = 0; j < edit->nhunks; j++)
			strings_free(&edit->hunks[j].lines);
		free(edit->hunks);
		free(edit->name[OLD]);
		free(edit->name[NEW]);
	}
	free(diff->edits);
	fix_free(&diff->fix);
	free(diff->envelope.id);
	strings_free(&diff->envelope.references);
	strings_free(&diff->prose);
	strings_free(&diff->mentioned);
	strings_free(&diff->mends);
	*diff = (struct diff){};
}

void diffs_warn(struct diffs *diffs, const struct diff *about, const char *fmt, ...)
{
	AUTO_FREE char *text = NULL;
	va_list args;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	*APPEND(diffs->warnings->v, diffs->warnings->n) = format("%s: %s", about->fix.origin, text);
}

void diffs_free(struct diffs *diffs)
{
	while (diffs->n)
		diff_free(&diffs->v[--diffs->n]);
	free(diffs->v);
	diffs->v = NULL;
}
