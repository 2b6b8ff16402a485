// SPDX-License-Identifier: GPL-2.0
/* A target module that comes and goes. Every patch replaces its one function. */

#include <linux/module.h>

#include "plugin.h"

__attribute__((__noipa__)) void df_plugin_hook(struct df_reader *reader)
{
	df_reader_stays();
}

static int __init df_plugin_init(void)
{
	return 0;
}
module_init(df_plugin_init);

/* A reader arrives at the last moment, and is still in the hook when this returns. */
static void __exit df_plugin_exit(void)
{
	df_reader_start(df_plugin_hook);
}
module_exit(df_plugin_exit);

MODULE_DESCRIPTION("A target of the differential test that comes and goes");
MODULE_LICENSE("GPL");
