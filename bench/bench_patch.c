// SPDX-License-Identifier: GPL-2.0
/*
 * A patch for the first @count functions of bench_target. Its klp_func table is
 * allocated at run time, so that the memory row includes the table.
 */

#include <linux/livepatch.h>
#include <linux/slab.h>

#ifndef VERSION
#define VERSION 1
#endif

#include "functions.h"

static unsigned int count;
module_param(count, uint, 0);
MODULE_PARM_DESC(count, "How many functions to replace");

static bool blocking;
module_param(blocking, bool, 0);
MODULE_PARM_DESC(blocking, "Also replace the function that the blocker sleeps in");

static struct klp_object objs[] = { { .name = TARGET }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, .replace = VERSION > 1 };

BENCH_FUNCTION new_blocking(void)
{
	return VERSION;
}

static int __init patch_init(void)
{
	struct klp_func *funcs;
	int err;

	if (count > ARRAY_SIZE(functions))
		return -ERANGE;
	if (!count)
		return 0;

	funcs = kvcalloc(count + 2, sizeof(*funcs), GFP_KERNEL);
	if (!funcs)
		return -ENOMEM;
	for (unsigned int i = 0; i < count; i++) {
		funcs[i].old_name = functions[i].name;
		funcs[i].new_func = functions[i].code;
	}
	if (blocking) {
		funcs[count].old_name = "bench_blocking";
		funcs[count].new_func = new_blocking;
	}
	objs[0].funcs = funcs;
	err = klp_enable_patch(&patch);
	if (err)
		kvfree(funcs);
	return err;
}
module_init(patch_init);

static void __exit patch_exit(void)
{
	kvfree(objs[0].funcs);
}
module_exit(patch_exit);

MODULE_DESCRIPTION("Livepatch benchmark: a patch");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
