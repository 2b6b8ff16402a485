// SPDX-License-Identifier: GPL-2.0
/*
 * A patch with static tables, which "klpctl rehearse" can read from its file; klpt_patch
 * builds its tables at run time. So that one module serves many tests, a <label> lies beside
 * each value that they vary, and they edit a copy of the file: see lib-rehearse.sh.
 */
#include <linux/livepatch.h>

#include "klpt.h"
#include "klpt_arch.h"

/* "<sympos>" and "<states>", as they lie in memory. */
#define SYMPOS_LABEL	((void *)cpu_to_le64(0x3e736f706d79733cUL))
#define STATES_LABEL	((void *)cpu_to_le64(0x3e7365746174733cUL))

#ifdef KLPT_WRAPPER
DEFINE_STATIC_CALL_NULL(klpt_wrapped, klpt_any_func_t);

static KLPT_PATCHABLE long new_first(long a, long b, long c, long d, long e, long f)
{
	return klpt_call_past(klpt_wrapped, a, b, c, d, e, f);
}

/* The pre_patch callback: point the static call just past the ftrace site of the original. */
static int find_original(struct klp_object *obj)
{
	klpt_any_func_t *code = klpt_past_site(obj->funcs[0].old_func);

	static_call_update(klpt_wrapped, code);
	return 0;
}

static const char first[] = "vfs_fsync\0<first.................>";
#else
static KLPT_PATCHABLE void new_first(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static const char first[] = "klpt_plain\0<first................>";
#endif

#ifdef KLPT_DOUBLE
static KLPT_PATCHABLE void new_second(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static const char second[] = "klpt_other\0<second...............>";
#endif

static struct klp_func funcs[] = {
	{ .old_name = first, .new_func = new_first, .old_func = SYMPOS_LABEL },
#ifdef KLPT_DOUBLE
	{ .old_name = second, .new_func = new_second },
#endif
	{ }
};

static struct klp_object objs[] = {
#ifdef KLPT_WRAPPER
	{ .funcs = funcs, .callbacks.pre_patch = find_original },
#else
	{ .name = "klpt_hazard", .funcs = funcs },
#endif
	{ }
};

static struct klp_state states[] = { { .data = STATES_LABEL }, { } };

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	.objs = objs,
	.states = states,
#ifdef KLPT_DOUBLE
	.replace = true,
#endif
};

static int __init patch_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(patch_init);

static void __exit patch_exit(void)
{
}
module_exit(patch_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch with tables to edit");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
MODULE_INFO(klp_cve, "CVE-2000-0000");
