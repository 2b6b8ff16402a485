/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of addresses. No locks, no memory of their own: a sealed set is only read. */
#ifndef _KLP_RANGE_H
#define _KLP_RANGE_H

#include <linux/types.h>

/* Both ends are included. */
struct klp_range {
	unsigned long first, last;
};

/* With @v NULL, adding only counts. */
struct klp_ranges {
	struct klp_range *v;
	unsigned int nr;
};

void klp_ranges_add(struct klp_ranges *set, unsigned long first, unsigned long last);
void klp_ranges_seal(struct klp_ranges *set);
const struct klp_range *klp_ranges_find(const struct klp_ranges *set, unsigned long addr);

#endif /* _KLP_RANGE_H */
