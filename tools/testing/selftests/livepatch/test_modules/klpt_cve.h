/* SPDX-License-Identifier: GPL-2.0 */
/* The code of klpt_cve1 and klpt_cve2, which list CVEs. Each replaces klpt_target's klpt_one(). */
#ifndef KLPT_CVE_H
#define KLPT_CVE_H

#include <linux/livepatch.h>

#include "klpt.h"

static KLPT_PATCHABLE void fixed_one(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static struct klp_func funcs[] = { { .old_name = "klpt_one", .new_func = fixed_one }, { } };
static struct klp_object objs[] = { { .name = "klpt_target", .funcs = funcs }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

module_param_named(replace, patch.replace, bool, 0);
MODULE_PARM_DESC(replace, "Be a cumulative patch");

static int __init klpt_cve_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(klpt_cve_init);

static void __exit klpt_cve_exit(void)
{
}
module_exit(klpt_cve_exit);

MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");

#endif /* KLPT_CVE_H */
