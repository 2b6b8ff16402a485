// SPDX-License-Identifier: GPL-2.0
/*
 * The plainest patch: one function of vmlinux. Look at /proc/version.
 * A module needs an exit function to be removable, even one with nothing to do.
 */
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

static void __exit fix_exit(void)
{
}
module_exit(fix_exit);

MODULE_DESCRIPTION("Livepatch sample: replace one function");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
