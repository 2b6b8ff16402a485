// SPDX-License-Identifier: GPL-2.0
/* Every kind of reference that links. */
#include "patch.h"

static int (*pointer)(void) __used = lt_static;

static int fixed(void)
{
	return version_proc_show() + cpuinfo_start() + lt_static() + lt_count + lt_twin_first +
	       lt_twin_second + lt_twin_by_file + lt_forks + lt_export() + lt_other_export() +
	       lt_optional() + jiffies;
}

static int __init start(void)
{
	return klp_enable_patch(&patch);
}
module_init(start);
