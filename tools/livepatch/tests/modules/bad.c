// SPDX-License-Identifier: GPL-2.0
/* Every kind of symbol that does not link. */
#include "patch.h"

static int fixed(void)
{
	return lt_twin + lt_twin_third + total_forks + lt_nowhere() + lt_setup() + lt_clone() +
	       lt_other_count;
}

static int __init start(void)
{
	return klp_enable_patch(&patch);
}
module_init(start);
