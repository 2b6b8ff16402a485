// SPDX-License-Identifier: GPL-2.0
/*
 * Starts test tasks. The files are in debugfs, under klpt_hazard:
 *
 * run      takes a scenario's name, and runs the scenario in the writing task
 * spawn    takes "SCENARIO[ NAME]", and runs it in a new kernel thread, which then
 *          parks outside all patchable code. NAME may have \xHH escapes.
 * pid      shows the pid of the latest such thread
 * report   shows a test task's latest report: mostly, which version it ran
 * address  takes an address, which some scenarios call
 * peek     shows the unsigned int at that address
 * plain    calls klpt_plain(), and shows which version ran
 */
#include <linux/debugfs.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/string_helpers.h>
#include <linux/uaccess.h>

#include "hazard.h"

struct test_thread {
	struct list_head node;
	struct task_struct *task;
	char *scenario;
};

u64 klpt_address;

static struct dentry *dir;
static DEFINE_MUTEX(threads_lock);
static LIST_HEAD(threads);
static u32 latest_pid;
static DEFINE_SPINLOCK(report_lock);
static char report[256];

void klpt_report(const char *fmt, ...)
{
	va_list args;

	guard(spinlock)(&report_lock);
	va_start(args, fmt);
	vsnprintf(report, sizeof(report), fmt, args);
	va_end(args);
}
EXPORT_SYMBOL_GPL(klpt_report);

static int report_show(struct seq_file *m, void *unused)
{
	guard(spinlock)(&report_lock);
	seq_printf(m, "%s\n", report);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(report);

static int plain_show(struct seq_file *m, void *unused)
{
	seq_printf(m, "%s\n", klpt_who(klpt_plain));
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(plain);

static int peek_show(struct seq_file *m, void *unused)
{
	unsigned int value;
	int err = copy_from_kernel_nofault(&value, (void *)klpt_address, sizeof(value));

	if (!err)
		seq_printf(m, "%u\n", value);
	return err;
}
DEFINE_SHOW_ATTRIBUTE(peek);

static ssize_t run_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	char *scenario __free(kfree) = memdup_user_nul(from, len);

	if (IS_ERR(scenario))
		return PTR_ERR(scenario);
	return klpt_run_scenario(strim(scenario)) ?: len;
}

static int thread_fn(void *scenario)
{
	int err = klpt_run_scenario(scenario);

	if (err)
		klpt_report("error %d", err);
	klpt_park(NULL);
	return 0;
}

static ssize_t spawn_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	struct test_thread *thread __free(kfree) = kzalloc(sizeof(*thread), GFP_KERNEL);
	char *text __free(kfree) = memdup_user_nul(from, len);
	char *name;

	if (!thread || IS_ERR(text))
		return -ENOMEM;
	name = strim(text);
	thread->scenario = strsep(&name, " ");
	if (name)
		string_unescape_inplace(name, UNESCAPE_HEX);
	thread->task = kthread_create(thread_fn, thread->scenario, "%s", name ?: "klpt_task");
	if (IS_ERR(thread->task))
		return PTR_ERR(thread->task);

	guard(mutex)(&threads_lock);
	thread->scenario = no_free_ptr(text);
	latest_pid = thread->task->pid;
	wake_up_process(get_task_struct(thread->task));
	list_add(&no_free_ptr(thread)->node, &threads);
	return len;
}

static const struct file_operations run_fops = { .owner = THIS_MODULE, .write = run_write };
static const struct file_operations spawn_fops = { .owner = THIS_MODULE, .write = spawn_write };

static int __init klpt_hazard_init(void)
{
	int err;

	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("run", 0200, dir, NULL, &run_fops);
	debugfs_create_file("spawn", 0200, dir, NULL, &spawn_fops);
	debugfs_create_u32("pid", 0400, dir, &latest_pid);
	debugfs_create_file("report", 0400, dir, NULL, &report_fops);
	debugfs_create_x64("address", 0600, dir, &klpt_address);
	debugfs_create_file("peek", 0400, dir, NULL, &peek_fops);
	debugfs_create_file("plain", 0400, dir, NULL, &plain_fops);
	klpt_park_init(dir);
	err = klpt_fail_nth_init(dir);
	if (err)
		debugfs_remove(dir);
	return err;
}
module_init(klpt_hazard_init);

static void __exit klpt_hazard_exit(void)
{
	struct test_thread *thread, *next;

	klpt_end();
	debugfs_remove(dir);
	klpt_fail_nth_exit();
	list_for_each_entry_safe(thread, next, &threads, node) {
		kthread_stop_put(thread->task);
		kfree(thread->scenario);
		kfree(thread);
	}
}
module_exit(klpt_hazard_exit);

MODULE_DESCRIPTION("Livepatch selftest: tasks in awkward places");
MODULE_LICENSE("GPL");
