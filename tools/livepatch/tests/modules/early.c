// SPDX-License-Identifier: GPL-2.0
/* Uses a module's symbols in sections that cannot be relocated when that module loads. */
#include "patch.h"

static int fixed(void)
{
	return jiffies;
}

static int __init start(void)
{
	return lt_count ?: klp_enable_patch(&patch);
}
module_init(start);
