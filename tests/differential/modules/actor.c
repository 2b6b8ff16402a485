// SPDX-License-Identifier: GPL-2.0
/*
 * Starts and ends actors. A write to the "actor" parameter returns when it is done:
 *
 *   SLOT thread|work VERSION SCRIPT	start in that version's module, and run until parked
 *   SLOT user 0 SCRIPT			the same, in a process that writes to /proc/df_user
 *   SLOT spin				stay parked, but in a cond_resched() loop
 *   SLOT sleep				stay parked, and go back to sleep
 *   SLOT finish			run the rest of the script
 *   SLOT abandon			exit from the parking place, and return to no caller
 *
 * A read gives the pid and the trace of the actor that was last written to.
 */

#include <linux/irqflags.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/sched/task.h>

#include "actor.h"

#define DF_ACTORS	80

/* All under the module's parameter lock. */
static struct df_actor df_actors[DF_ACTORS], *df_last = df_actors;
static pid_t df_last_pid;

/* Completed when df_last waits for a process to run it. */
static DECLARE_COMPLETION(df_user_wanted);

static struct {
	int (*thread)(void *actor);
	work_func_t work;
} df_entry_points[DF_VERSIONS];

int df_register(unsigned int version, int (*thread)(void *), work_func_t work)
{
	if (version >= DF_VERSIONS)
		return -EINVAL;
	df_entry_points[version].thread = thread;
	df_entry_points[version].work = work;
	return 0;
}
EXPORT_SYMBOL_GPL(df_register);

void df_record(struct df_actor *actor, unsigned int version)
{
	if (actor->traced < DF_SCRIPT_LEN - 1)
		actor->trace[actor->traced++] = '0' + version;
}
EXPORT_SYMBOL_GPL(df_record);

char df_next(struct df_actor *actor)
{
	return actor->script[actor->pos] ? actor->script[actor->pos++] : '.';
}
EXPORT_SYMBOL_GPL(df_next);

static void df_spin(struct df_actor *actor)
{
	complete(&actor->parked);
	while (READ_ONCE(actor->order) == DF_SPIN) {
		cond_resched();
		/*
		 * The task stays on its CPU, but the host can run others until the next
		 * interrupt. On a busy host, a virtual CPU that spins is slow to take each
		 * of the thousands of IPIs with which a core hooks cond_resched().
		 */
		safe_halt();
	}
}

/* The oracle relies on there being no other sleep or cond_resched() on an actor's way. */
void df_pause(struct df_actor *actor, char how)
{
	if (how == 'y') {
		cond_resched();
	} else if (how == 'n') {
		schedule_timeout_idle(1);
	} else {
		actor->task = get_task_struct(current);
		do {
			complete(&actor->parked);
			wait_for_completion_state(&actor->go, TASK_IDLE);
			if (READ_ONCE(actor->order) == DF_SPIN)
				df_spin(actor);
		} while (READ_ONCE(actor->order) == DF_SLEEP);
		if (READ_ONCE(actor->order) == DF_ABANDON)
			kthread_complete_and_exit(NULL, 0);
	}
}
EXPORT_SYMBOL_GPL(df_pause);

static ssize_t df_user_write(struct file *file, const char __user *buf, size_t len, loff_t *pos)
{
	struct df_actor *actor;

	if (wait_for_completion_killable(&df_user_wanted))
		return -EINTR;
	actor = df_last;
	df_entry_points[0].thread(actor);
	complete(&actor->done);
	return len;
}

int df_actors_init(void)
{
	static const struct proc_ops ops = { .proc_write = df_user_write };

	return proc_create("df_user", 0200, NULL, &ops) ? 0 : -ENOMEM;
}

static void df_wait_until_asleep(struct df_actor *actor)
{
	wait_for_completion(&actor->parked);
	/* Neither core can check the stack of a task that is still on its CPU. */
	while (task_is_running(actor->task) || READ_ONCE(actor->task->on_cpu))
		schedule_timeout_idle(1);
}

static int df_start(struct df_actor *actor, enum df_kind kind, const char *args)
{
	unsigned int version;

	if (actor->live)
		return -EBUSY;
	memset(actor, 0, sizeof(*actor));
	if (sscanf(args, "%u %255s", &version, actor->script) != 2 || version >= DF_VERSIONS ||
	    !df_entry_points[version].thread)
		return -EINVAL;
	init_completion(&actor->parked);
	init_completion(&actor->go);
	init_completion(&actor->done);
	actor->kind = kind;

	if (kind == DF_USER) {
		complete(&df_user_wanted);
	} else if (kind == DF_WORK) {
		INIT_WORK(&actor->work, df_entry_points[version].work);
		queue_work(system_unbound_wq, &actor->work);
	} else {
		struct task_struct *task;

		task = kthread_run(df_entry_points[version].thread, actor, "actor");
		if (IS_ERR(task))
			return PTR_ERR(task);
	}
	actor->live = true;
	df_wait_until_asleep(actor);
	df_last_pid = actor->task->pid;
	return 0;
}

static void df_give_order(struct df_actor *actor, enum df_order order)
{
	bool asleep = actor->order == DF_SLEEP;

	WRITE_ONCE(actor->order, order);
	if (asleep)
		complete(&actor->go);
}

static int df_set_spinning(struct df_actor *actor, bool spin)
{
	enum df_order order = spin ? DF_SPIN : DF_SLEEP;

	if (!actor->live || actor->kind != DF_THREAD || actor->order == order)
		return -EINVAL;
	df_give_order(actor, order);
	if (spin)
		wait_for_completion(&actor->parked);
	else
		df_wait_until_asleep(actor);
	return 0;
}

static int df_end(struct df_actor *actor, bool abandon)
{
	if (!actor->live || (abandon && actor->kind != DF_THREAD))
		return -EINVAL;
	df_give_order(actor, abandon ? DF_ABANDON : DF_FINISH);
	if (actor->kind == DF_USER)
		wait_for_completion(&actor->done);
	else if (actor->kind == DF_WORK)
		flush_work(&actor->work);
	else
		kthread_stop(actor->task);
	df_last_pid = actor->task->pid;
	put_task_struct(actor->task);
	actor->live = false;
	return 0;
}

static int df_actor_set(const char *line, const struct kernel_param *kp)
{
	unsigned int slot;
	char verb[8];
	int len;

	if (sscanf(line, "%u %7s%n", &slot, verb, &len) != 2 || slot >= DF_ACTORS)
		return -EINVAL;
	df_last = &df_actors[slot];
	if (!strcmp(verb, "thread"))
		return df_start(df_last, DF_THREAD, line + len);
	if (!strcmp(verb, "work"))
		return df_start(df_last, DF_WORK, line + len);
	if (!strcmp(verb, "user"))
		return df_start(df_last, DF_USER, line + len);
	if (!strcmp(verb, "spin") || !strcmp(verb, "sleep"))
		return df_set_spinning(df_last, !strcmp(verb, "spin"));
	if (!strcmp(verb, "finish") || !strcmp(verb, "abandon"))
		return df_end(df_last, verb[0] == 'a');
	return -EINVAL;
}

static int df_actor_get(char *buf, const struct kernel_param *kp)
{
	return sysfs_emit(buf, "%d %s\n", df_last_pid, df_last->trace);
}

module_param_call(actor, df_actor_set, df_actor_get, NULL, 0600);
