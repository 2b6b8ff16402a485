// SPDX-License-Identifier: GPL-2.0
/* Convert line numbers to those of the kernel's source, and of the source with all fixes. */
#include <string.h>

#include "base/memory.h"
#include "diff/history.h"

void history_add(struct history *history, struct fix *fix, const char *path, struct splice splice)
{
	struct history_entry entry = { fix, path, splice, history->n };

	*APPEND(history->v, history->n) = entry;
}

/* Renumber @range for the side @to of @splice. If they overlap, it takes in all of that side. */
static struct line_range renumber(struct line_range range, const struct splice *splice,
				  enum side to)
{
	unsigned long from_end = splice->line + splice->count[!to];
	unsigned long to_end = splice->line + splice->count[to];
	unsigned long first = range.first, end = first + range.count;

	if (first >= from_end)
		return (struct line_range){ first - from_end + to_end, range.count };
	if (end <= splice->line)
		return range;
	first = first < splice->line ? first : splice->line;
	end = end > from_end ? end - from_end + to_end : to_end;
	return (struct line_range){ first, end - first };
}

static int compare_entries(const void *p, const void *q)
{
	const struct history_entry *a = p, *b = q;

	return strcmp(a->path, b->path) ?: (a->order > b->order) - (a->order < b->order);
}

/* @v has the @n entries of one file. */
static void set_ranges_of_file(const struct history_entry *v, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		struct fix_range range = {
			.path = v[i].path,
			.before = { v[i].splice.line, v[i].splice.count[OLD] },
			.after = { v[i].splice.line, v[i].splice.count[NEW] },
		};

		for (size_t j = i; j--;)
			range.before = renumber(range.before, &v[j].splice, OLD);
		for (size_t j = i + 1; j < n; j++)
			range.after = renumber(range.after, &v[j].splice, NEW);
		*APPEND(v[i].fix->ranges, v[i].fix->nranges) = range;
	}
}

void history_set_ranges(struct history *history)
{
	if (history->n)
		qsort(history->v, history->n, sizeof(*history->v), compare_entries);
	for (size_t first = 0, i = 1; i <= history->n; i++) {
		if (i < history->n && !strcmp(history->v[i].path, history->v[first].path))
			continue;
		set_ranges_of_file(history->v + first, i - first);
		first = i;
	}
}

void history_free(struct history *history)
{
	free(history->v);
}
