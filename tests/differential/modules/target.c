// SPDX-License-Identifier: GPL-2.0
/* The module that the patches replace functions of: version 0 of the call graph. */

#include <linux/module.h>

static const unsigned int df_version;

#define DF_ORIGINAL
#include "graph.h"

static int __init df_target_init(void)
{
	return df_actors_init() ?: df_register(df_version, df_thread, df_work);
}
module_init(df_target_init);

MODULE_DESCRIPTION("The call graph of the differential test");
MODULE_LICENSE("GPL");
