/* SPDX-License-Identifier: GPL-2.0 */
/* The symbols that the test patches refer to, and the tables that they share. */
#ifndef PATCH_H
#define PATCH_H

#include <klpctl.h>
#include <linux/livepatch.h>

#include "fixture.h"

MODULE_INFO(livepatch, "Y");

/* Static in vmlinux, and in lt_target. */
int version_proc_show(void);
int lt_static(void);
extern int lt_count;

/* Twice in lt_target; in both lt_target and vmlinux; many times in vmlinux. */
#define SECOND_TWIN	KLP_SYMBOL_AT(lt_target, lt_twin, 2)
#define THIRD_TWIN	KLP_SYMBOL_AT(lt_target, lt_twin, 3)
#define FIRST_TWIN	KLP_SYMBOL_IN(lt_target, lt_twin, target.c)
#define OTHER_TWIN	KLP_SYMBOL_IN(lt_target, lt_twin, target_twin.c)
#define MODULE_FORKS	KLP_SYMBOL(lt_target, total_forks)
#define CPUINFO_START	KLP_SYMBOL_IN(vmlinux, c_start, proc.c)

extern int lt_twin;
extern int lt_twin_first FIRST_TWIN;
extern int lt_twin_second SECOND_TWIN;
extern int lt_twin_by_file OTHER_TWIN;
extern int lt_twin_third THIRD_TWIN;
extern int total_forks;
extern int lt_forks MODULE_FORKS;
extern typeof(lt_static) cpuinfo_start CPUINFO_START;

int lt_nowhere(void);
int lt_optional(void);
#pragma weak lt_optional
int lt_setup(void);
int lt_clone(void);
extern int lt_other_count;

static int fixed(void);

static struct klp_func kernel_funcs[] = {
	{ .old_name = "cmdline_proc_show", .new_func = fixed },
	{ .old_name = "c_start", .new_func = fixed, .old_sympos = 2 },
	{ }
};

static struct klp_func target_funcs[] = {
	{ .old_name = "lt_export", .new_func = fixed },
	{ }
};

static int prepare(struct klp_object *obj)
{
	return 0;
}

static struct klp_object objs[] = {
	{ .funcs = kernel_funcs, .callbacks.pre_patch = prepare },
	{ .name = "lt_target", .funcs = target_funcs, .callbacks.pre_patch = prepare },
	{ }
};

static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, .replace = true };

#endif
