// SPDX-License-Identifier: GPL-2.0
/*
 * A cumulative patch holds every fix that is still wanted, and disables all other patches in
 * the same transition. This one has a new version of the function that livepatch_fix
 * replaces. It leaves out the functions of livepatch_pair, so those revert to the originals.
 */
#include <linux/livepatch.h>
#include <linux/seq_file.h>
#include <linux/utsname.h>

static int cumulative_version_show(struct seq_file *m, void *unused)
{
	seq_printf(m, "Linux version %s, with all live fixes\n", utsname()->release);
	return 0;
}

static struct klp_func cumulative_funcs[] = {
	{ .old_name = "version_proc_show", .new_func = cumulative_version_show },
	{ }
};

static struct klp_object cumulative_objs[] = {
	{ .funcs = cumulative_funcs },
	{ }
};

static struct klp_patch cumulative_patch = {
	.mod = THIS_MODULE,
	.objs = cumulative_objs,
	.replace = true,
};

static int __init cumulative_init(void)
{
	return klp_enable_patch(&cumulative_patch);
}
module_init(cumulative_init);

static void __exit cumulative_exit(void)
{
}
module_exit(cumulative_exit);

MODULE_DESCRIPTION("Livepatch sample: take the place of all other patches");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
