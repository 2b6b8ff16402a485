// SPDX-License-Identifier: GPL-2.0
/*
 * A system state records a change that outlives the patch which made it: here,
 * to /proc/sys/kernel/panic. A cumulative patch is refused unless it declares
 * the state too, and so takes over the duty to undo it.
 */
#include <linux/livepatch.h>
#include <linux/panic.h>

#define PANIC_TIMEOUT_STATE	1

static struct klp_patch state_patch;

static int remember(struct klp_object *obj)
{
	struct klp_state *state = klp_get_state(&state_patch, PANIC_TIMEOUT_STATE);
	struct klp_state *prev = klp_get_prev_state(PANIC_TIMEOUT_STATE);

	/* If an earlier patch made the change, only that patch knows the first value. */
	state->data = prev ? prev->data : (void *)(long)panic_timeout;
	return 0;
}

static void change(struct klp_object *obj)
{
	panic_timeout = 30;
}

/* This does not run for a patch that is replaced. */
static void restore(struct klp_object *obj)
{
	panic_timeout = (long)klp_get_state(&state_patch, PANIC_TIMEOUT_STATE)->data;
}

static struct klp_func no_funcs[] = {
	{ }
};

static struct klp_object state_objs[] = {
	{
		.funcs = no_funcs,
		.callbacks = {
			.pre_patch = remember,
			.post_patch = change,
			.pre_unpatch = restore,
		},
	},
	{ }
};

static struct klp_state states[] = {
	{ .id = PANIC_TIMEOUT_STATE, .version = 1 },
	{ }
};

static struct klp_patch state_patch = {
	.mod = THIS_MODULE,
	.objs = state_objs,
	.states = states,
	.replace = true,
};

static int __init state_init(void)
{
	return klp_enable_patch(&state_patch);
}
module_init(state_init);

static void __exit state_exit(void)
{
}
module_exit(state_exit);

MODULE_DESCRIPTION("Livepatch sample: a change that later patches take over");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
