// SPDX-License-Identifier: GPL-2.0
/*
 * A transition in make-believe. As in a real one, a sweep finds the tasks that cannot switch,
 * and each is dropped at the first sign that it could. Sweeps recur throughout the window, since
 * the real one will start at another moment.
 */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "elf/machine.h"
#include "process/signals.h"
#include "rehearse/probe.h"
#include "rehearse/sample.h"
#include "running/kernel.h"
#include "running/tasks.h"

#define LOOK_MS		10
#define SWEEP_MS	250
/* However slow the machine, no task is condemned on fewer. */
#define LOOKS_MIN	10
/* Time for a task to pass by itself, before anything is done that it could notice. */
#define GRACE_MS	100
/* A real-time task has to give way once a second. */
#define VISIT_MS	2000
/* Each is a file descriptor. */
#define COUNTERS_MAX	256

struct holdout {
	long pid, since_ms, looks, sleeps;
	struct task_stat first, last;
	struct strings stack;
	enum standing standing;		/* of that stack, if there is one */
	size_t blamed;
	struct visit visit;
	long visited_ms;
	int counter;
	bool counted, unreadable, out_of_reach, gave_way;
};

struct watch {
	const struct zone *zone;
	long window_ms;
	struct holdout *v;
	size_t n, counters;
	struct map held;		/* by pid; not NULL while it is a holdout */
};

/* This takes over @text. Returns whether the task could switch there. */
static bool take_stack(const struct watch *watch, struct holdout *task, char *text)
{
	struct strings stack = {};

	stack_parse(&stack, text);
	free(text);
	if (!stack.n)
		return false;
	strings_free(&task->stack);
	task->stack = stack;
	task->standing = zone_judge(watch->zone, &stack, &task->blamed);
	return task->standing == STANDS_CLEAR;
}

/* The kernel scales both times, so a little user time proves nothing. */
static bool ran_in_user_space(const struct holdout *task)
{
	long ticks = task->last.user_ticks - task->first.user_ticks;

	return ticks > 1 && ticks > task->last.kernel_ticks - task->first.kernel_ticks;
}

static bool has_made_calls(struct watch *watch, struct holdout *task)
{
	if (!task->counted && !task->last.kernel_thread && watch->counters < COUNTERS_MAX) {
		task->counted = true;
		task->counter = returns_open(task->pid);
		watch->counters += task->counter >= 0;
		/* The first counter can take seconds to open. That time shows nothing. */
		task->since_ms = now_ms() - GRACE_MS;
	}
	return task->counter >= 0 && has_returned(task->counter);
}

static bool visit_clears(const struct watch *watch, struct holdout *task, bool running)
{
	char *text = task->visit.child ? visit_result(&task->visit) : NULL;

	if (text) {
		task->gave_way = true;
		task->visited_ms = now_ms();
		return take_stack(watch, task, text);
	}
	if (running && !task->visit.child && now_ms() - task->visited_ms >= GRACE_MS) {
		task->visited_ms = now_ms();
		task->out_of_reach = !visit_begin(&task->visit, task->pid, task->last.cpu);
	}
	return false;
}

/* A read may also fail for want of memory or of descriptors. */
static bool has_gone(long pid)
{
	AUTO_FREE char *dir = format("/proc/%ld", pid);

	return access(dir, F_OK) && errno == ENOENT;
}

/* As in /proc, but empty for a task that may be on a CPU. Only x86 sees to that itself. */
static char *stack_at_rest(long pid)
{
	char *text = task_text(pid, "stack");
	struct task_stat stat;

	if (text && native_machine() != &machine_x86_64 && task_stat(pid, &stat) &&
	    stat.state == 'R')
		*text = 0;
	return text;
}

/* Whether the task could have switched by now, or has ended. */
static bool look(struct watch *watch, struct holdout *task)
{
	char *text = stack_at_rest(task->pid);
	bool running = text && !*text;

	task->unreadable = !text;
	if (take_stack(watch, task, text))
		return true;
	if (task_stat(task->pid, &task->last) ? running && strchr("ZX", task->last.state) :
						has_gone(task->pid))
		return true;
	if (!task->looks++) {
		task->first = task->last;
		task->sleeps = task_sleeps(task->pid);
		task->since_ms = now_ms();
	}
	if (now_ms() - task->since_ms < GRACE_MS)
		return false;
	return ran_in_user_space(task) || has_made_calls(watch, task) ||
	       visit_clears(watch, task, running);
}

static void let_go(struct watch *watch, struct holdout *task)
{
	AUTO_FREE char *key = format("%ld", task->pid);

	*map_slot(&watch->held, key) = NULL;
	visit_end(&task->visit);
	watch->counters -= task->counter >= 0;
	close_at(&task->counter);
	strings_free(&task->stack);
}

static bool is_visitor(const struct watch *watch, long pid)
{
	for (size_t i = 0; i < watch->n; i++)
		if (watch->v[i].visit.child == pid)
			return true;
	return false;
}

/* Returns how many tasks there are. */
static size_t sweep(struct watch *watch)
{
	AUTO(strings_free) struct strings pids = {};

	list_tasks(&pids);
	for (size_t i = 0; i < pids.n; i++) {
		struct holdout task = { .pid = atol(pids.v[i]), .counter = -1 };

		if (task.pid == getpid() || map_get(&watch->held, pids.v[i]))
			continue;
		if (look(watch, &task) || is_visitor(watch, task.pid)) {
			strings_free(&task.stack);
			continue;
		}
		*map_slot(&watch->held, pids.v[i]) = watch;
		*APPEND(watch->v, watch->n) = task;
	}
	return pids.n;
}

static bool has_had_its_time(const struct watch *watch, const struct holdout *task)
{
	long age_ms = now_ms() - task->since_ms;

	return task->looks >= LOOKS_MIN && age_ms >= watch->window_ms && age_ms >= 2 * GRACE_MS &&
	       (task->stack.n || age_ms >= VISIT_MS);
}

/* Look at each holdout again. Returns whether any has yet to have its time. */
static bool chase(struct watch *watch)
{
	bool more = false;

	for (size_t i = watch->n; i--;) {
		struct holdout *task = &watch->v[i];

		if (look(watch, task)) {
			let_go(watch, task);
			*task = watch->v[--watch->n];
		} else {
			more |= !has_had_its_time(watch, task);
		}
	}
	return more;
}

static void expect(struct laggard *laggard, enum severity severity, const char *reason,
		   const char *outlook)
{
	laggard->severity = severity;
	laggard->reason = reason;
	laggard->outlook = outlook;
}

static bool signals_are_sent(const struct zone *zone)
{
	AUTO_FREE char *period = file_text(PARAMETERS_DIR "/signal_ms");

	return zone->stock || (period && atol(period));
}

/* For a task whose stack would be refused each time that it was seen. */
static void expect_of_sleeper(struct laggard *laggard, const struct zone *zone,
			      const struct holdout *task)
{
	const char *reason = task->standing == STANDS_INSIDE ? "in_function" : "unreliable_stack";
	bool woke = task_sleeps(task->pid) != task->sleeps, user = !task->last.kernel_thread;

	if (woke && user && task->counter < 0)
		expect(laggard, SEV_UNKNOWN, reason,
		       "It wakes, and switches if it returns to user space, which could not be watched.");
	else if (woke && task->standing == STANDS_INSIDE && zone_has_entries(zone))
		expect(laggard, SEV_UNKNOWN, reason,
		       "It wakes, and may switch if it calls the function anew, which does not show.");
	else if (user && task->last.state == 'S' && signals_are_sent(zone))
		expect(laggard, SEV_STALL, reason,
		       "A fake signal would wake it in time, and its system call may fail with EINTR.");
	else if (woke || task->gave_way)
		expect(laggard, SEV_STALL, reason, "It runs, but was never seen anywhere else.");
	else
		expect(laggard, SEV_STALL, reason,
		       "It did not wake: finish what it waits for, or stop it.");
}

static void expect_of(struct laggard *laggard, const struct zone *zone, const struct holdout *task)
{
	if (!task->stack.n && task->unreadable)
		expect(laggard, SEV_UNKNOWN, "unreadable", "Its stack may not be read.");
	else if (!task->stack.n && (task->out_of_reach || task->gave_way))
		expect(laggard, SEV_UNKNOWN, "running", "It could not be caught off its CPU.");
	else if (!task->stack.n)
		expect(laggard, SEV_STALL, "running",
		       "It stays in the kernel, and does not give up its CPU.");
	else if (task->standing == STANDS_TOO_DEEP)
		expect(laggard, SEV_UNKNOWN, "deep_stack",
		       "/proc shows only the top of its stack.");
	else if (task->standing == STANDS_MAYBE_INSIDE)
		expect(laggard, SEV_UNKNOWN, "ambiguous",
		       "The name does not show whether that is code which would be left.");
	else if (task->standing == STANDS_IN_COLD_PART)
		expect(laggard, SEV_UNSAFE, "cold_part",
		       "The stock core overlooks cold parts, and would switch it there.");
	else
		expect_of_sleeper(laggard, zone, task);
}

static void add_laggard(struct laggards *laggards, const struct zone *zone, struct holdout *task)
{
	struct laggard *laggard = APPEND(laggards->v, laggards->n);

	laggard->pid = task->pid;
	laggard->comm = task_text(task->pid, "comm") ?: format("?");
	expect_of(laggard, zone, task);
	if (task->stack.n) {
		AUTO_FREE char *text = format("%s", task->stack.v[task->blamed]);
		struct place frame;

		place_parse(&frame, text);
		laggard->function = format("%s", frame.name);
		laggard->object = format("%s", frame.object);
	}
	laggard->stack = task->stack;
	task->stack = (struct strings){};
}

int compare_lags(const struct laggard *a, const struct laggard *b)
{
	return (int)b->severity - (int)a->severity ?: strcmp(a->reason, b->reason) ?:
	       strcmp(a->object ?: "", b->object ?: "") ?:
	       strcmp(a->function ?: "", b->function ?: "") ?: strcmp(a->outlook, b->outlook);
}

static int compare_laggards(const void *a, const void *b)
{
	const struct laggard *x = a, *y = b;

	return compare_lags(x, y) ?: x->pid - y->pid;
}

static void sum_up(const struct laggards *laggards, struct findings *findings)
{
	static const char * const verbs[NR_SEVERITIES] = {
		[SEV_UNKNOWN] = "may block the transition",
		[SEV_STALL] = "would block the transition",
		[SEV_UNSAFE] = "would be switched inside a function that changes",
	};
	size_t counts[NR_SEVERITIES] = {};

	for (size_t i = 0; i < laggards->n; i++)
		counts[laggards->v[i].severity]++;
	for (int i = 0; i < NR_SEVERITIES; i++)
		if (counts[i])
			finding_add(findings, i, "tasks", "%zu task%s %s", counts[i],
				    counts[i] == 1 ? "" : "s", verbs[i]);
}

static bool can_watch(struct findings *findings, const struct zone *zone)
{
	AUTO_FREE char *own = task_text(getpid(), "stack");

	if (!own)
		finding_add(findings, SEV_UNKNOWN, "tasks", "stacks cannot be read in /proc: %s",
			    strerror(errno));
	else if (!sees_all_tasks())
		finding_add(findings, SEV_UNKNOWN, "tasks",
			    "tasks outside this pid namespace cannot be seen");
	if (!ksym_named(zone->ksyms, VMLINUX, "stack_trace_save_tsk_reliable", NULL))
		finding_add(findings, SEV_STALL, "tasks",
			    "this kernel has no reliable stacks, so its threads switch only by force");
	return own;
}

void watch_tasks(struct laggards *laggards, struct findings *findings, const struct zone *zone,
		 long window_ms)
{
	struct watch watch = { .zone = zone, .window_ms = window_ms };
	long start = now_ms(), next_sweep = start;

	if (!can_watch(findings, zone))
		return;
	for (bool more = true; more || now_ms() - start < window_ms; nap(-1, LOOK_MS)) {
		long now = now_ms();

		if (!laggards->tasks || (now >= next_sweep && now - start < window_ms)) {
			laggards->tasks = sweep(&watch);
			/* With very many tasks, sweep for a quarter of the time at most. */
			next_sweep = now + SWEEP_MS + 4 * (now_ms() - now);
		}
		more = chase(&watch);
	}
	laggards->watched_ms = now_ms() - start;

	for (size_t i = 0; i < watch.n; i++) {
		add_laggard(laggards, zone, &watch.v[i]);
		let_go(&watch, &watch.v[i]);
	}
	free(watch.v);
	map_free(&watch.held);
	if (laggards->n)
		qsort(laggards->v, laggards->n, sizeof(*laggards->v), compare_laggards);
	sum_up(laggards, findings);
}

void laggards_free(struct laggards *laggards)
{
	for (struct laggard *l = laggards->v; l < laggards->v + laggards->n; l++) {
		free(l->comm);
		free(l->function);
		free(l->object);
		strings_free(&l->stack);
	}
	free(laggards->v);
	*laggards = (struct laggards){};
}
