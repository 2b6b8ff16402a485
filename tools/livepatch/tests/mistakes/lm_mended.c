// SPDX-License-Identifier: GPL-2.0
/* The mistakes of lm_wrong, each corrected as its warning says, and code that only looks wrong. */
#include "patch.h"

/* lm_drv has a variable of this name too, but in a file that the patch does not touch. */
static int lm_elsewhere;

static int new_open(void)
{
	pointers[1] = single_next;
	return chosen_show() + single_next() + chosen_stop();
}

static int new_get(void)
{
	pointers[0] = lm_pointed;
	CALL_UNLESS(lm_direct, ALT_NOT(X86_FEATURE_XMM2));
	WARN_ON_ONCE(maybe_count);
	return chosen_helper() + chosen_state++ + chosen_calls++ + chosen_hidden() + lm_elsewhere++;
}

/*
 * lm_top depends on lm_core through lm_middle, so this is safe. In new_other(), the uses of
 * THIS_MODULE and of the tables must not count as calls to every replacement.
 */
static int new_top_get(void)
{
	return lm_core_export() + chosen_count;
}

static int new_other(void)
{
	return !klp_get_state(&patch, 1) + module_refcount(THIS_MODULE);
}

static int prepare(struct klp_object *obj)
{
	return obj->name ? lm_top_get() : 0;
}

static PATCH({ NULL, FUNCS({ "single_open", new_open }), .callbacks.pre_patch = prepare },
	     { "lm_drv", FUNCS({ "lm_get", new_get }, { "lm_near", new_other },
			       { "lm_far", new_other }, { "lm_inlined", new_other },
			       { "lm_host", new_other }) },
	     { "lm_core", NO_FUNCS },
	     { "lm_top", FUNCS({ "lm_top_get", new_top_get }), .callbacks.pre_patch = prepare });
