// SPDX-License-Identifier: GPL-2.0
/*
 * A system state records a change that outlives the patch which made it: here, a new value
 * in /proc/sys/kernel/panic. A later cumulative patch is refused unless it declares the same
 * state, and so becomes responsible for undoing the change.
 */
#include <linux/livepatch.h>
#include <linux/panic.h>

#define PANIC_TIMEOUT_STATE	1

static struct klp_patch state_patch;

static int save_timeout(struct klp_object *obj)
{
	struct klp_state *state = klp_get_state(&state_patch, PANIC_TIMEOUT_STATE);
	struct klp_state *prev = klp_get_prev_state(PANIC_TIMEOUT_STATE);

	/* If an earlier patch made the change, only its state has the original value. */
	state->data = prev ? prev->data : (void *)(long)panic_timeout;
	return 0;
}

static void set_timeout(struct klp_object *obj)
{
	panic_timeout = 30;
}

/* A replaced patch runs no callbacks, so the change stays for the patch that replaces it. */
static void restore_timeout(struct klp_object *obj)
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
			.pre_patch = save_timeout,
			.post_patch = set_timeout,
			.pre_unpatch = restore_timeout,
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
