// SPDX-License-Identifier: GPL-2.0
/*
 * A patch that uses two symbols which vmlinux does not export. "klpctl link"
 * turns the references into livepatch relocations, which the core resolves.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/livepatch.h>
#include <linux/sched/stat.h>
#include <linux/seq_file.h>
#include <linux/utsname.h>

/*
 * Weak symbols get the undefined references past modpost. Only a patch that is built as part
 * of the kernel needs this; elsewhere klpctl.mk deals with modpost, and also links the
 * patch. They are made weak in assembly because, for a weak declaration in C, the compiler
 * would use a GOT on arm64, and modules have none.
 */
asm(".weak linux_proc_banner, nr_threads");

static int unexported_version_show(struct seq_file *m, void *unused)
{
	struct new_utsname *name = utsname();

	seq_printf(m, linux_proc_banner, name->sysname, name->release, name->version);
	seq_printf(m, "%d threads\n", READ_ONCE(nr_threads));
	return 0;
}

static struct klp_func unexported_funcs[] = {
	{ .old_name = "version_proc_show", .new_func = unexported_version_show },
	{ }
};

static struct klp_object unexported_objs[] = {
	{ .funcs = unexported_funcs },
	{ }
};

static struct klp_patch unexported_patch = { .mod = THIS_MODULE, .objs = unexported_objs };

static int __init unexported_init(void)
{
	int *resolved = &nr_threads;

	/* Without "klpctl link" the weak symbol is NULL, which the compiler does not expect. */
	OPTIMIZER_HIDE_VAR(resolved);
	if (!resolved) {
		pr_err("run \"klpctl link\" on this module first\n");
		return -ENOEXEC;
	}
	return klp_enable_patch(&unexported_patch);
}
module_init(unexported_init);

static void __exit unexported_exit(void)
{
}
module_exit(unexported_exit);

MODULE_DESCRIPTION("Livepatch sample: use symbols that are not exported");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
