// SPDX-License-Identifier: GPL-2.0
/* Every mistake that gets a warning. */
#include "patch.h"

static int lm_state;
static const struct lm_ops lm_ops = { lm_other_get };
static const struct lm_ops *ops __used;

static int new_open(void)
{
	pointers[2] = proc_fill_cache;
	return version_proc_show() + single_stop();
}

/* new_get() calls this without a relocation, and must still count as using its symbols. */
static OPAQUE int helper(void)
{
	static int lm_calls;

	return lm_helper() + lm_state++ + lm_calls++ + lm_hidden() + lm_top_count;
}

static int new_get(void)
{
	pointers[0] = lm_direct;
	pointers[1] = lm_get;
	ops = &lm_ops;
	CALL_UNLESS(lm_pointed, X86_FEATURE_AVX2);
	return helper() + lm_core_count;
}

static int new_inlined(int n)
{
	return n;
}

static int prepare(struct klp_object *obj)
{
	return lm_top_get();
}

static PATCH({ NULL, FUNCS({ "single_open", new_open }), .callbacks.pre_patch = prepare },
	     { "lm_drv", FUNCS({ "lm_get", new_get }, { "lm_inlined", new_inlined }) },
	     { "lm_core", NO_FUNCS }, { "lm_top", NO_FUNCS });
