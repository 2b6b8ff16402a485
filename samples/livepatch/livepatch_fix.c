// SPDX-License-Identifier: GPL-2.0
/* The simplest patch: it replaces one function of vmlinux. Read /proc/version to see it. */
#include <linux/livepatch.h>
#include <linux/seq_file.h>
#include <linux/utsname.h>

static int fix_version_show(struct seq_file *m, void *unused)
{
	seq_printf(m, "Linux version %s, with a live fix\n", utsname()->release);
	return 0;
}

static struct klp_func fix_funcs[] = {
	{ .old_name = "version_proc_show", .new_func = fix_version_show },
	{ }
};

/* An object with no name is vmlinux. */
static struct klp_object fix_objs[] = {
	{ .funcs = fix_funcs },
	{ }
};

static struct klp_patch fix_patch = { .mod = THIS_MODULE, .objs = fix_objs };

static int __init fix_init(void)
{
	return klp_enable_patch(&fix_patch);
}
module_init(fix_init);

/* A module can be removed only if it has an exit function, even an empty one. */
static void __exit fix_exit(void)
{
}
module_exit(fix_exit);

MODULE_DESCRIPTION("Livepatch sample: replace one function");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
