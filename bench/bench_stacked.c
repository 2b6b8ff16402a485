// SPDX-License-Identifier: GPL-2.0
/*
 * One patch of a tall stack: it replaces a single function of bench_target. The
 * driver loads it many times, and changes the module's name in each copy.
 */

#include <linux/livepatch.h>

static int new_function(void)
{
	return 1;
}

static char function[16];
module_param_string(function, function, sizeof(function), 0);
MODULE_PARM_DESC(function, "The name of the function to replace");

static struct klp_func funcs[] = { { .old_name = function, .new_func = new_function }, { } };
static struct klp_object objs[] = { { .name = "bench_target", .funcs = funcs }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

static int __init patch_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(patch_init);

static void __exit patch_exit(void)
{
}
module_exit(patch_exit);

MODULE_DESCRIPTION("Livepatch benchmark: one of many stacked patches");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
