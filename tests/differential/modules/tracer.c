// SPDX-License-Identifier: GPL-2.0
/*
 * A second user of ftrace, with a trampoline of its own. Writes to the "tracer" parameter:
 *
 *   start NODES	trace those nodes of the call graph, such as "024"
 *   stop		unregister, while a thread loops on cond_resched() under the trampoline
 *
 * ftrace frees the trampoline after a Tasks-RCU grace period, which must wait for that thread.
 * A read says how the last stop went: "waited", "freed" (under the thread), or "atomic" if
 * the callback ran with preemption off and so could not loop.
 */

#include <linux/ftrace.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/sched/task.h>
#include <linux/slab.h>

/* If a grace period that ends too early needs longer than this, the test misses that. */
#define DF_TRACER_MS	1500

/* Written under the module's parameter lock, or by the thread while a writer waits for it. */
static struct ftrace_ops *df_tracer_ops;
static struct task_struct *df_tracer_task;
static const char *df_tracer_result = "none";
static bool df_tracer_freed;
static DECLARE_COMPLETION(df_tracer_inside);

/* No other ftrace_ops has this function, so it calls the tracer's trampoline directly. */
static __attribute__((__noipa__)) void df_traced(void)
{
}

static void notrace df_tracer_callback(unsigned long ip, unsigned long parent_ip,
				       struct ftrace_ops *ops, struct ftrace_regs *regs)
{
	unsigned long deadline = jiffies + msecs_to_jiffies(DF_TRACER_MS);

	if (current != READ_ONCE(df_tracer_task))
		return;
	df_tracer_result = preemptible() ? "waited" : "atomic";
	complete(&df_tracer_inside);
	while (preemptible() && time_before(jiffies, deadline)) {
		cond_resched();
		if (READ_ONCE(df_tracer_freed)) {
			/* A return would run the freed trampoline. */
			df_tracer_result = "freed";
			kthread_complete_and_exit(NULL, 0);
		}
	}
}

static int df_tracer_thread(void *unused)
{
	df_traced();
	return 0;
}

static void df_tracer_free(void)
{
	ftrace_free_filter(df_tracer_ops);
	kfree(df_tracer_ops);
	df_tracer_ops = NULL;
}

static int df_trace_node(char node)
{
	char name[] = "df_node?";
	void *function;
	int err;

	*strchr(name, '?') = node;
	function = __symbol_get(name);
	if (!function)
		return -EINVAL;
	err = ftrace_set_filter_ip(df_tracer_ops, (unsigned long)function, 0, 0);
	__symbol_put(name);
	return err;
}

static int df_tracer_start(const char *nodes)
{
	int err;

	df_tracer_ops = kzalloc(sizeof(*df_tracer_ops), GFP_KERNEL);
	if (!df_tracer_ops)
		return -ENOMEM;
	df_tracer_ops->func = df_tracer_callback;
	err = ftrace_set_filter_ip(df_tracer_ops, (unsigned long)df_traced, 0, 0);
	while (!err && *nodes)
		err = df_trace_node(*nodes++);
	err = err ?: register_ftrace_function(df_tracer_ops);
	if (err)
		df_tracer_free();
	return err;
}

static int df_tracer_stop(void)
{
	struct task_struct *task = kthread_create(df_tracer_thread, NULL, "traced");
	int err;

	if (IS_ERR(task))
		return PTR_ERR(task);
	df_tracer_freed = false;
	WRITE_ONCE(df_tracer_task, get_task_struct(task));
	wake_up_process(task);
	wait_for_completion(&df_tracer_inside);

	err = unregister_ftrace_function(df_tracer_ops);
	WRITE_ONCE(df_tracer_freed, true);

	kthread_stop(task);
	WRITE_ONCE(df_tracer_task, NULL);
	put_task_struct(task);
	df_tracer_free();
	return err;
}

static int df_tracer_set(const char *line, const struct kernel_param *kp)
{
	if (!df_tracer_ops && str_has_prefix(line, "start "))
		return df_tracer_start(line + strlen("start "));
	if (df_tracer_ops && sysfs_streq(line, "stop"))
		return df_tracer_stop();
	return -EINVAL;
}

static int df_tracer_get(char *buf, const struct kernel_param *kp)
{
	return sysfs_emit(buf, "%s\n", df_tracer_result);
}

module_param_call(tracer, df_tracer_set, df_tracer_get, NULL, 0600);
