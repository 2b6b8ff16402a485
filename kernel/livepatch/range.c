// SPDX-License-Identifier: GPL-2.0
/* A set of addresses: filled, sealed, and from then on only searched. */

#include <linux/bsearch.h>
#include <linux/minmax.h>
#include <linux/sort.h>

#include "range.h"

void klp_ranges_add(struct klp_ranges *set, unsigned long first, unsigned long last)
{
	if (first > last)
		return;
	if (set->v)
		set->v[set->nr] = (struct klp_range){ first, last };
	set->nr++;
}

static int klp_range_order(const void *a, const void *b)
{
	const struct klp_range *x = a, *y = b;

	return (x->first > y->first) - (x->first < y->first);
}

/* Sort the ranges and join those that overlap, so that bsearch() can work. */
void klp_ranges_seal(struct klp_ranges *set)
{
	unsigned int nr = 0;

	sort(set->v, set->nr, sizeof(*set->v), klp_range_order, NULL);
	for (unsigned int i = 0; i < set->nr; i++) {
		if (nr && set->v[i].first <= set->v[nr - 1].last)
			set->v[nr - 1].last = max(set->v[nr - 1].last, set->v[i].last);
		else
			set->v[nr++] = set->v[i];
	}
	set->nr = nr;
}

static int klp_range_match(const void *key, const void *element)
{
	const struct klp_range *range = element;
	const unsigned long *addr = key;

	return (*addr > range->last) - (*addr < range->first);
}

const struct klp_range *klp_ranges_find(const struct klp_ranges *set, unsigned long addr)
{
	return __inline_bsearch(&addr, set->v, set->nr, sizeof(*set->v), klp_range_match);
}
