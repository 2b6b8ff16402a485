// SPDX-License-Identifier: GPL-2.0
/* klpt_bulk_000() to klpt_bulk_999(). The parameter "patched" counts those that run new code. */
#include <linux/module.h>
#include <linux/sysfs.h>

#include "klpt.h"

static noinline void old_body(struct klpt_call *call)
{
	klpt_body(call, "old");
}

/* The Makefile generates this header: the functions, and funcs[], which lists them. */
#include "klpt_bulk_funcs.h"

static int count_patched(char *buffer, const struct kernel_param *kp)
{
	int count = 0;

	for (int i = 0; i < ARRAY_SIZE(funcs); i++)
		count += !!strcmp(klpt_who(funcs[i]), "old");
	return sysfs_emit(buffer, "%d\n", count);
}
module_param_call(patched, NULL, count_patched, NULL, 0400);

MODULE_DESCRIPTION("Livepatch selftest: a thousand functions to patch");
MODULE_LICENSE("GPL");
