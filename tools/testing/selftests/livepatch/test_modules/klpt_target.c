// SPDX-License-Identifier: GPL-2.0
/*
 * Three functions to patch, and one task, the job, that can block a transition by staying
 * inside klpt_one(). The files are in debugfs, under the module's name:
 *
 * one, two, three  call that function, and show which version ran
 * cpus             shows for each CPU whether it was idle, and which klpt_two() an
 *                  interrupt ran there
 * address          shows the address of klpt_one()
 * run, spawn       take a mode, and start the job in the writer or in a kernel thread
 * pid              shows the job's pid once it is in place, and else 0
 * ask              shows which klpt_two() the job runs, and an interrupt of the job
 * fork             takes the address of kernel_thread(), which the job calls to fork
 * child            shows which klpt_two() that child ran
 * leave            makes the job return from klpt_one()
 * end              ends the job, and waits for that
 *
 * The modes:
 *
 * hold   sleep inside klpt_one(), ignoring signals and wake-ups; then like "sleep"
 * churn  like "spin", but inside klpt_one(); then like "spin"
 * doze   sleep inside klpt_one() until a signal or a wake-up; then like "sleep"
 * sleep  sleep outside the three functions
 * spin   keep a CPU busy outside them, calling cond_resched()
 */
#include <linux/debugfs.h>
#include <linux/irq_work.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/uaccess.h>

#include "klpt.h"

static int init_error;
module_param(init_error, int, 0);
MODULE_PARM_DESC(init_error, "Fail to load with this errno");

static char *at_init;
module_param(at_init, charp, 0444);
MODULE_PARM_DESC(at_init, "Shows which klpt_one() the init function ran");

static int klpt_number;
module_param_named(number, klpt_number, int, 0644);
MODULE_PARM_DESC(number, "A static variable for patches to read");

/* A static function for patches to call. */
static KLPT_PATCHABLE __used int klpt_number_times(int factor)
{
	return klpt_number * factor;
}

static KLPT_PATCHABLE void klpt_one(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE void klpt_two(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE void klpt_three(struct klpt_call *call)
{
	klpt_body(call, "old");
}

enum mode { HOLD, CHURN, DOZE, SLEEP, SPIN };
static const char * const mode_names[] = { "hold", "churn", "doze", "sleep", "spin" };

typedef void request_t(void);

static struct dentry *dir;
static u64 address;
static DECLARE_WAIT_QUEUE_HEAD(waiters);
static DECLARE_COMPLETION(answered);
static DECLARE_COMPLETION(child_gone);
static DEFINE_MUTEX(request_lock);
static request_t *request;
static atomic_t busy;
static bool ending, leaving;
static u32 job_pid;
static struct task_struct *thread;
static char task_ran[KLPT_NAME_LEN], irq_ran[KLPT_NAME_LEN], child_ran[KLPT_NAME_LEN];
static pid_t (*make_thread)(int (*fn)(void *), void *arg, const char *name, unsigned long flags);

static void ask_in_irq(struct irq_work *work)
{
	strscpy(irq_ran, klpt_who(klpt_two));
}

static void ask(void)
{
	struct irq_work work = IRQ_WORK_INIT_HARD(ask_in_irq);

	strscpy(task_ran, klpt_who(klpt_two));
	guard(preempt)();
	irq_work_queue(&work);
	while (irq_work_is_busy(&work))
		cpu_relax();
}

static int child(void *unused)
{
	strscpy(child_ran, klpt_who(klpt_two));
	kthread_complete_and_exit(&child_gone, 0);
}

static void fork_child(void)
{
	if (make_thread(child, NULL, "klpt_child", CLONE_FS | CLONE_FILES | SIGCHLD) > 0)
		wait_for_completion(&child_gone);
}

static void leave(void)
{
	leaving = true;
}

/* Run the pending request, if any. Returns false once the job is to leave its loop. */
static bool serve_request(void)
{
	request_t *todo = xchg(&request, NULL);

	WRITE_ONCE(job_pid, current->pid);
	if (todo) {
		todo();
		complete(&answered);
	}
	return !READ_ONCE(ending) && !leaving;
}

static void sleep_uninterruptibly(struct klpt_call *unused)
{
	while (serve_request())
		wait_event_idle(waiters, READ_ONCE(request) || READ_ONCE(ending));
}

static void spin(struct klpt_call *unused)
{
	while (serve_request())
		cond_resched();
}

static void doze(struct klpt_call *unused)
{
	DEFINE_WAIT(wait);

	prepare_to_wait(&waiters, &wait, TASK_INTERRUPTIBLE);
	WRITE_ONCE(job_pid, current->pid);
	if (!READ_ONCE(ending))
		schedule();
	finish_wait(&waiters, &wait);
}

static void job(enum mode mode)
{
	static klpt_func_t * const inside[] = {
		[HOLD] = sleep_uninterruptibly, [CHURN] = spin, [DOZE] = doze
	};

	leaving = false;
	if (mode < ARRAY_SIZE(inside))
		klpt_one(&(struct klpt_call){ .inside = inside[mode] });
	leaving = false;
	if (mode == SPIN || mode == CHURN)
		spin(NULL);
	else
		sleep_uninterruptibly(NULL);
	WRITE_ONCE(job_pid, 0);
	atomic_set(&busy, 0);
	wake_up_all(&waiters);
}

static int job_thread(void *mode)
{
	job((long)mode);
	return 0;
}

/* Parse the mode that was written, and reserve the one job. Returns the mode or -errno. */
static long claim_job(const char __user *from, size_t len)
{
	char text[16] = "";
	int mode;

	if (len >= sizeof(text) || copy_from_user(text, from, len))
		return -EINVAL;
	mode = sysfs_match_string(mode_names, text);
	if (mode < 0)
		return mode;
	if (atomic_xchg(&busy, 1))
		return -EBUSY;
	WRITE_ONCE(ending, false);
	return mode;
}

static ssize_t run_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	long mode = claim_job(from, len);

	if (mode < 0)
		return mode;
	job(mode);
	return len;
}

static ssize_t spawn_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	long mode = claim_job(from, len);
	struct task_struct *task;

	if (mode < 0)
		return mode;
	task = kthread_create(job_thread, (void *)mode, "klpt_job");
	if (IS_ERR(task)) {
		atomic_set(&busy, 0);
		return PTR_ERR(task);
	}
	thread = get_task_struct(task);
	wake_up_process(task);
	return len;
}

static const struct file_operations run_fops = { .owner = THIS_MODULE, .write = run_write };
static const struct file_operations spawn_fops = { .owner = THIS_MODULE, .write = spawn_write };

static int end_job(void *unused, u64 value)
{
	guard(mutex)(&request_lock);
	WRITE_ONCE(ending, true);
	wake_up_all(&waiters);
	wait_event(waiters, !atomic_read(&busy));
	if (thread)
		kthread_stop_put(thread);
	thread = NULL;
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(end_fops, NULL, end_job, "%llu\n");

static int run_in_job(request_t *todo)
{
	guard(mutex)(&request_lock);
	if (!READ_ONCE(job_pid))
		return -ESRCH;
	WRITE_ONCE(request, todo);
	wake_up_all(&waiters);
	wait_for_completion(&answered);
	return 0;
}

static int leave_set(void *unused, u64 value)
{
	return run_in_job(leave);
}
DEFINE_DEBUGFS_ATTRIBUTE(leave_fops, NULL, leave_set, "%llu\n");

static int fork_set(void *unused, u64 value)
{
	make_thread = (void *)(unsigned long)value;
	return run_in_job(fork_child);
}
DEFINE_DEBUGFS_ATTRIBUTE(fork_fops, NULL, fork_set, "%llu\n");

static int child_show(struct seq_file *m, void *unused)
{
	seq_printf(m, "%s\n", child_ran);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(child);

static int ask_show(struct seq_file *m, void *unused)
{
	int err = run_in_job(ask);

	if (!err)
		seq_printf(m, "task=%s irq=%s\n", task_ran, irq_ran);
	return err;
}
DEFINE_SHOW_ATTRIBUTE(ask);

static int call_show(struct seq_file *m, void *unused)
{
	seq_printf(m, "%s\n", klpt_who(m->private));
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(call);

static void show_cpu(void *m)
{
	seq_printf(m, "cpu=%d idle=%d ran=%s\n", smp_processor_id(), is_idle_task(current),
		   klpt_who(klpt_two));
}

static int cpus_show(struct seq_file *m, void *unused)
{
	int cpu;

	for_each_online_cpu(cpu)
		smp_call_function_single(cpu, show_cpu, m, true);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(cpus);

static KLPT_PATCHABLE int __init klpt_target_init(void)
{
	static char ran[KLPT_NAME_LEN];

	strscpy(ran, klpt_who(klpt_one));
	at_init = ran;
	if (init_error)
		return -init_error;
	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("one", 0400, dir, klpt_one, &call_fops);
	debugfs_create_file("two", 0400, dir, klpt_two, &call_fops);
	debugfs_create_file("three", 0400, dir, klpt_three, &call_fops);
	debugfs_create_file("cpus", 0400, dir, NULL, &cpus_fops);
	address = (unsigned long)klpt_one;
	debugfs_create_x64("address", 0400, dir, &address);
	debugfs_create_file("run", 0200, dir, NULL, &run_fops);
	debugfs_create_file("spawn", 0200, dir, NULL, &spawn_fops);
	debugfs_create_u32("pid", 0400, dir, &job_pid);
	debugfs_create_file("ask", 0400, dir, NULL, &ask_fops);
	debugfs_create_file("fork", 0200, dir, NULL, &fork_fops);
	debugfs_create_file("child", 0400, dir, NULL, &child_fops);
	debugfs_create_file("leave", 0200, dir, NULL, &leave_fops);
	debugfs_create_file("end", 0200, dir, NULL, &end_fops);
	return 0;
}
module_init(klpt_target_init);

static void __exit klpt_target_exit(void)
{
	debugfs_remove(dir);
	end_job(NULL, 0);
}
module_exit(klpt_target_exit);

MODULE_DESCRIPTION("Livepatch selftest: functions to patch");
MODULE_LICENSE("GPL");
