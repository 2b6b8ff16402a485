// SPDX-License-Identifier: GPL-2.0
/* A patch for klpt_trip that warns or oopses as its parameter "bug" says. */
#include <linux/livepatch.h>
#include <linux/slab.h>

#include "klpt.h"

static char bug[16];
module_param_string(bug, bug, sizeof(bug), 0644);
MODULE_PARM_DESC(bug, "warn, write, call or freed; or a warning in init or pre_patch");

/* Both pointers stay NULL. __used keeps the compiler from knowing that. */
static int *nowhere __used;
static void (*nothing)(void) __used;

static KLPT_PATCHABLE void faulty_helper(void)
{
	if (sysfs_streq(bug, "freed")) {
		char *freed = kmalloc(1, GFP_KERNEL);

		kfree(freed);
		OPTIMIZER_HIDE_VAR(freed);
		READ_ONCE(*freed);
	}
	if (sysfs_streq(bug, "write"))
		*READ_ONCE(nowhere) = 1;
	if (sysfs_streq(bug, "call"))
		READ_ONCE(nothing)();
	barrier();
}

static KLPT_PATCHABLE void faulty_one(struct klpt_call *call)
{
	WARN_ON(sysfs_streq(bug, "warn"));
	faulty_helper();
	klpt_body(call, KBUILD_MODNAME);
}

static int faulty_pre_patch(struct klp_object *obj)
{
	WARN_ON(sysfs_streq(bug, "pre_patch"));
	return 0;
}

static struct klp_func funcs[] = { { .old_name = "klpt_one", .new_func = faulty_one }, { } };

static struct klp_object objs[] = {
	{ .name = "klpt_trip", .funcs = funcs, .callbacks.pre_patch = faulty_pre_patch },
	{ }
};

static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

static int __init klpt_faulty_init(void)
{
	int err = klp_enable_patch(&patch);

	WARN_ON(sysfs_streq(bug, "init"));
	return err;
}
module_init(klpt_faulty_init);

static void __exit klpt_faulty_exit(void)
{
}
module_exit(klpt_faulty_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch with bugs");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
