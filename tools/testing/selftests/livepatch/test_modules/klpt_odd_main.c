// SPDX-License-Identifier: GPL-2.0
/*
 * Symbols that are awkward to patch: two functions of one name, and one that ftrace
 * cannot hook. The parameter "ran" shows which version each of the three runs.
 */
#include <linux/module.h>
#include <linux/sysfs.h>

#include "klpt.h"

static KLPT_PATCHABLE void klpt_twin(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE notrace void klpt_untraced(struct klpt_call *call)
{
	klpt_body(call, "old");
}

/* The core refuses some functions of vmlinux with names like these, but must accept these two. */
static KLPT_PATCHABLE __used void klpt_display_dead_pixels(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE __used void xen_pv_play_dead(struct klpt_call *call)
{
	klpt_body(call, "old");
}

void klpt_overridden(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static int show_ran(char *buffer, const struct kernel_param *kp)
{
	return sysfs_emit(buffer, "%s %s %s\n", klpt_who(klpt_twin), klpt_who(klpt_second_twin),
			  klpt_who(klpt_untraced));
}
module_param_call(ran, NULL, show_ran, NULL, 0400);

MODULE_DESCRIPTION("Livepatch selftest: symbols that are awkward to patch");
MODULE_LICENSE("GPL");
