// SPDX-License-Identifier: GPL-2.0
/*
 * A patch that replaces getppid() by code of the same length. The replacement
 * returns the parent's session ID, so that the driver can tell that it ran.
 */

#include <linux/livepatch.h>
#include <linux/pid.h>

#if defined(CONFIG_X86_64)
#define PREFIX "__x64_"
#elif defined(CONFIG_ARM64)
#define PREFIX "__arm64_"
#elif defined(CONFIG_S390)
#define PREFIX "__s390x_"
#else
#define PREFIX ""
#endif

static long new_getppid(const struct pt_regs *regs)
{
	int pid;

	rcu_read_lock();
	pid = task_session_vnr(rcu_dereference(current->real_parent));
	rcu_read_unlock();
	return pid;
}

static struct klp_func funcs[] = {
	{ .old_name = PREFIX "sys_getppid", .new_func = new_getppid },
	{ }
};

static struct klp_object objs[] = { { .funcs = funcs }, { } };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

static int __init patch_init(void)
{
	return klp_enable_patch(&patch);
}
module_init(patch_init);

static void __exit patch_exit(void)
{
}
module_exit(patch_exit);

MODULE_DESCRIPTION("Livepatch benchmark: a system call");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
