// SPDX-License-Identifier: GPL-2.0
/* A target whose exit function returns while another task is still in klpt_last_hook(). */
#include <linux/module.h>

#include "hazard/hazard.h"

static char *caller = "rcu";
module_param(caller, charp, 0);
MODULE_PARM_DESC(caller, "What that task is; see klpt_start_caller()");

static __used KLPT_PATCHABLE int klpt_leaver_number(void)
{
	return 42;
}

static KLPT_PATCHABLE void klpt_last_hook(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static int __init klpt_leaver_init(void)
{
	return 0;
}
module_init(klpt_leaver_init);

static void __exit klpt_leaver_exit(void)
{
	klpt_start_caller(klpt_last_hook, caller);
}
module_exit(klpt_leaver_exit);

MODULE_DESCRIPTION("Livepatch selftest: a target that leaves under a caller");
MODULE_LICENSE("GPL");
