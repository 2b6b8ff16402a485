// SPDX-License-Identifier: GPL-2.0
/* A patch for klpt_leaver, whose new code needs a relocation and what its callbacks set up. */
#include <linux/livepatch.h>

#include "klpt.h"
#include "klpt_reloc.h"

static bool prepared, active;

static void new_last_hook(struct klpt_call *call)
{
	call->inside(call);
	snprintf(call->who, sizeof(call->who), "%d %d %d", READ_ONCE(prepared), READ_ONCE(active),
		 klpt_leaver_number());
}

static int pre_patch(struct klp_object *obj)
{
	WRITE_ONCE(prepared, true);
	return 0;
}

static void post_patch(struct klp_object *obj) { WRITE_ONCE(active, true); }
static void pre_unpatch(struct klp_object *obj) { WRITE_ONCE(active, false); }
static void post_unpatch(struct klp_object *obj) { WRITE_ONCE(prepared, false); }

static struct klp_func funcs[] = {
	{ .old_name = "klpt_last_hook", .new_func = new_last_hook },
	{ }
};

static struct klp_object objs[] = {
	{
		.name = "klpt_leaver",
		.funcs = funcs,
		.callbacks = {
			.pre_patch = pre_patch,
			.post_patch = post_patch,
			.pre_unpatch = pre_unpatch,
			.post_unpatch = post_unpatch,
		},
	},
	{ }
};

static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

static int __init klpt_leaver_fix_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(klpt_leaver_fix_init);

static void __exit klpt_leaver_fix_exit(void)
{
}
module_exit(klpt_leaver_fix_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch for a target that leaves under a caller");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
