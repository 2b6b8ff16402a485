// SPDX-License-Identifier: GPL-2.0
/* Static tables that the module changes before it uses them. */
#include "patch.h"

static char *function;
module_param(function, charp, 0);

static int fixed(void)
{
	return lt_count;
}

static int __init start(void)
{
	if (function) {
		target_funcs[0].old_name = function;
		patch.replace = false;
	}
	return klp_enable_patch(&patch);
}
module_init(start);
