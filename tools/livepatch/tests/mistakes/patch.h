/* SPDX-License-Identifier: GPL-2.0 */
/* Declarations that lm_wrong and lm_mended share. */
#ifndef PATCH_H
#define PATCH_H

#include <klpctl.h>
#include <linux/livepatch.h>

#include "mistakes.h"

MODULE_INFO(livepatch, "Y");

#define FUNCS(...)	((struct klp_func[]){ __VA_ARGS__, { } })
#define NO_FUNCS	((struct klp_func[]){ { } })
#define PATCH(...) \
	struct klp_patch patch = { THIS_MODULE, (struct klp_object[]){ __VA_ARGS__, {} } }

/* The loader puts no-ops in place of the call, if the CPU has @feature. */
#define CALL_UNLESS(function, feature) alternative("call " #function, "", feature)

int lm_helper(void);
int lm_direct(void);
int lm_pointed(void);
extern int lm_core_count, lm_top_count;

#define SHOW	KLP_SYMBOL_IN(vmlinux, version_proc_show, version.c)
#define STOP	KLP_SYMBOL_AT(vmlinux, single_stop, 1)
#define HELPER	KLP_SYMBOL_IN(lm_drv, lm_helper, drv_other.c)
#define HIDDEN	KLP_SYMBOL_AT(lm_drv, lm_hidden, 1)
#define CALLS	KLP_SYMBOL(lm_drv, lm_calls.0)
#define COUNT	KLP_SYMBOL(lm_core, lm_core_count)
#define MAYBE	KLP_SYMBOL(lm_top, lm_top_count)
#define STATE	KLP_SYMBOL(lm_drv, lm_state)

extern typeof(lm_helper) chosen_show SHOW, chosen_stop STOP, chosen_helper HELPER;
extern typeof(lm_helper) chosen_hidden HIDDEN;
extern int chosen_calls CALLS, chosen_state STATE, chosen_count COUNT;
extern int maybe_count MAYBE __weak;

static int (*pointers[3])(void) __used;
static struct klp_patch patch;

static int __init start(void)
{
	return klp_enable_patch(&patch);
}
module_init(start);

/* Unexported symbols of vmlinux. This one is in the same file as single_open(). */
int single_next(void);
/* A global function whose endbr is sealed. */
int proc_fill_cache(void);
int version_proc_show(void);

#endif
