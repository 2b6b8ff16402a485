// SPDX-License-Identifier: GPL-2.0
/*
 * Calls a function of the plugin under RCU and with no module reference, as netfilter calls a
 * hook. That is safe, since the loader waits for a grace period before it frees a module.
 *
 * A read of the "reader" parameter waits for the reader to end. It gives the version that
 * the reader ran, and what the core undid under it.
 */

#include <linux/completion.h>
#include <linux/kthread.h>
#include <linux/module.h>

#include "reader.h"

/* If the core needs longer than this to undo something, the test misses that. */
#define DF_READER_MS	500

static struct df_reader df_reader;
static DECLARE_COMPLETION(df_reader_inside);
static DECLARE_COMPLETION(df_reader_done);
static ktime_t df_reader_deadline;

/* For the hook, which must call this at least once. Return whether it should stay longer. */
bool df_reader_stays(void)
{
	if (!df_reader_deadline) {
		df_reader_deadline = ktime_add_ms(ktime_get(), DF_READER_MS);
		complete(&df_reader_inside);
	}
	cpu_relax();
	return ktime_before(ktime_get(), df_reader_deadline);
}
EXPORT_SYMBOL_GPL(df_reader_stays);

static int df_reader_thread(void *unused)
{
	rcu_read_lock();
	df_reader.hook(&df_reader);
	rcu_read_unlock();
	kthread_complete_and_exit(&df_reader_done, 0);
}

/* Start the reader, on another CPU if there is one, and return once it is in @hook. */
void df_reader_start(void (*hook)(struct df_reader *reader))
{
	unsigned int cpu = cpumask_any_but(cpu_online_mask, raw_smp_processor_id());
	struct task_struct *task = kthread_create(df_reader_thread, NULL, "reader");

	if (WARN_ON(IS_ERR(task)))
		return;
	df_reader = (struct df_reader){ .hook = hook };
	df_reader_deadline = 0;
	if (cpu < nr_cpu_ids)
		kthread_bind(task, cpu);
	wake_up_process(task);
	wait_for_completion(&df_reader_inside);
}
EXPORT_SYMBOL_GPL(df_reader_start);

static int df_reader_get(char *buf, const struct kernel_param *kp)
{
	if (wait_for_completion_killable(&df_reader_done))
		return -EINTR;
	return sysfs_emit(buf, "%u%s%s\n", df_reader.version,
			  df_reader.relocations_cleared ? " relocations" : "",
			  df_reader.unpatched ? " post_unpatch" : "");
}

module_param_call(reader, NULL, df_reader_get, NULL, 0400);
