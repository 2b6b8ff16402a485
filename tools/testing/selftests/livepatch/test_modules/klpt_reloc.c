// SPDX-License-Identifier: GPL-2.0
/* A patch that uses unexported symbols of vmlinux and of klpt_target, for klpctl to link. */
#include <linux/jump_label.h>
#include <linux/livepatch.h>
#include <linux/seq_file.h>

#include "klpt.h"
#include "klpt_reloc.h"

static bool refuse;
module_param(refuse, bool, 0644);
MODULE_PARM_DESC(refuse, "Fail the pre_patch callback of klpt_target");

/* A relocation in data, besides those in code. */
static int *number_pointer = &klpt_number;

static int new_cmdline_show(struct seq_file *m, void *v)
{
	seq_printf(m, "size=%u key=%s ", pipe_max_size,
		   static_branch_unlikely(&net_high_order_alloc_disable_key) ? "on" : "off");
	return version_proc_show(m, v);
}

static void new_one(struct klpt_call *call)
{
	snprintf(call->who, sizeof(call->who), "%d %d %d", klpt_number, klpt_number_times(2),
		 *READ_ONCE(number_pointer));
}

static int check_target(struct klp_object *obj)
{
	pr_info(KBUILD_MODNAME ": pre_patch sees %d\n", klpt_number);
	return refuse ? -ENODEV : 0;
}

static struct klp_patch patch = {
	.mod = THIS_MODULE,
	.objs = (struct klp_object[]){
		{
			.funcs = (struct klp_func[]){
				{ .old_name = "cmdline_proc_show", .new_func = new_cmdline_show },
				{ }
			},
		}, {
			.name = "klpt_target",
			.funcs = (struct klp_func[]){
				{ .old_name = "klpt_one", .new_func = new_one },
				{ }
			},
			.callbacks.pre_patch = check_target,
		},
		{ }
	},
};

static int __init klpt_reloc_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(klpt_reloc_init);

static void __exit klpt_reloc_exit(void)
{
}
module_exit(klpt_reloc_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch with livepatch relocations");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
