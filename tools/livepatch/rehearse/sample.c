// SPDX-License-Identifier: GPL-2.0
/*
 * A simulated transition. As in a real one, a scan finds the tasks that cannot switch, and each is
 * dropped as soon as it is seen where it could. The scan is repeated throughout the window, because
 * the real transition will start at another moment.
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

#define SAMPLE_PERIOD_MS	10
#define SCAN_PERIOD_MS		250
/* However slow the machine is, a task is reported only after this many samples. */
#define SAMPLES_MIN		10
/*
 * Give a task this long to move on by itself, before using a probe or a counter, which could
 * disturb it.
 */
#define PROBE_DELAY_MS		100
/* Wait this long for a probe. Throttling makes even a real-time task yield once a second. */
#define PROBE_WAIT_MS		2000
/* The limit on system call counters, each of which uses a file descriptor. */
#define COUNTERS_MAX		256

/* A task that could not have switched in any sample so far. */
struct holdout {
	long pid, since_ms, samples, sleeps;
	struct task_stat first, last;
	struct strings stack;
	enum stack_result result;	/* the result for @stack, if that is not empty */
	size_t blamed;
	struct stack_probe probe;
	long probed_ms;
	int counter;
	bool counted, unreadable, probe_failed, yielded;
};

struct sampler {
	const struct unsafe_code *unsafe;
	long window_ms;
	struct holdout *v;
	size_t n, counters;
	struct map held;	/* by pid; not NULL while the task is a holdout */
};

/* Check the stack in @text, which is freed. Returns true if the task could switch there. */
static bool check_new_stack(const struct sampler *sampler, struct holdout *task, char *text)
{
	struct strings stack = {};

	stack_parse(&stack, text);
	free(text);
	if (!stack.n)
		return false;
	strings_free(&task->stack);
	task->stack = stack;
	task->result = check_task_stack(sampler->unsafe, &stack, &task->blamed);
	return task->result == STACK_SAFE;
}

/*
 * The kernel scales user and system time, so a little user time does not prove that the task left
 * the kernel.
 */
static bool ran_in_user_space(const struct holdout *task)
{
	long ticks = task->last.user_ticks - task->first.user_ticks;

	return ticks > 1 && ticks > task->last.kernel_ticks - task->first.kernel_ticks;
}

static bool has_made_calls(struct sampler *sampler, struct holdout *task)
{
	if (!task->counted && !task->last.kernel_thread && sampler->counters < COUNTERS_MAX) {
		task->counted = true;
		task->counter = syscall_counter_open(task->pid);
		sampler->counters += task->counter >= 0;
		/*
		 * Opening the first counter can take seconds, which must not count as time spent
		 * blocking.
		 */
		task->since_ms = now_ms() - PROBE_DELAY_MS;
	}
	return task->counter >= 0 && syscall_has_returned(task->counter);
}

static bool probe_finds_safe(const struct sampler *sampler, struct holdout *task, bool running)
{
	char *text = task->probe.child ? stack_probe_result(&task->probe) : NULL;

	if (text) {
		task->yielded = true;
		task->probed_ms = now_ms();
		return check_new_stack(sampler, task, text);
	}
	if (running && !task->probe.child && now_ms() - task->probed_ms >= PROBE_DELAY_MS) {
		task->probed_ms = now_ms();
		task->probe_failed = !stack_probe_begin(&task->probe, task->pid, task->last.cpu);
	}
	return false;
}

/*
 * True if the task has exited. A failed read does not prove that: it may lack memory or
 * descriptors.
 */
static bool has_exited(long pid)
{
	AUTO_FREE char *dir = format("/proc/%ld", pid);

	return access(dir, F_OK) && errno == ENOENT;
}

/*
 * Return /proc/PID/stack, but empty for a task that may be on a CPU. Only x86 empties it by itself.
 */
static char *read_stack_if_off_cpu(long pid)
{
	char *text = task_text(pid, "stack");
	struct task_stat stat;

	if (text && native_machine() != &machine_x86_64 && task_stat(pid, &stat) &&
	    stat.state == 'R')
		*text = 0;
	return text;
}

/* Sample one task. Returns true if it could have switched by now, or has exited. */
static bool sample_task(struct sampler *sampler, struct holdout *task)
{
	char *text = read_stack_if_off_cpu(task->pid);
	bool running = text && !*text;

	task->unreadable = !text;
	if (check_new_stack(sampler, task, text))
		return true;
	if (task_stat(task->pid, &task->last) ? running && strchr("ZX", task->last.state) :
						has_exited(task->pid))
		return true;
	if (!task->samples++) {
		task->first = task->last;
		task->sleeps = task_sleeps(task->pid);
		task->since_ms = now_ms();
	}
	if (now_ms() - task->since_ms < PROBE_DELAY_MS)
		return false;
	return ran_in_user_space(task) || has_made_calls(sampler, task) ||
	       probe_finds_safe(sampler, task, running);
}

static void drop_holdout(struct sampler *sampler, struct holdout *task)
{
	AUTO_FREE char *key = format("%ld", task->pid);

	*map_slot(&sampler->held, key) = NULL;
	stack_probe_end(&task->probe);
	sampler->counters -= task->counter >= 0;
	close_at(&task->counter);
	strings_free(&task->stack);
}

static bool is_probe_process(const struct sampler *sampler, long pid)
{
	for (size_t i = 0; i < sampler->n; i++)
		if (sampler->v[i].probe.child == pid)
			return true;
	return false;
}

/*
 * Sample every task that is not yet a holdout, and add those that cannot switch. Returns the number
 * of tasks.
 */
static size_t scan_all_tasks(struct sampler *sampler)
{
	AUTO(strings_free) struct strings pids = {};

	list_tasks(&pids);
	for (size_t i = 0; i < pids.n; i++) {
		struct holdout task = { .pid = atol(pids.v[i]), .counter = -1 };

		if (task.pid == getpid() || map_get(&sampler->held, pids.v[i]))
			continue;
		if (sample_task(sampler, &task) || is_probe_process(sampler, task.pid)) {
			strings_free(&task.stack);
			continue;
		}
		*map_slot(&sampler->held, pids.v[i]) = sampler;
		*APPEND(sampler->v, sampler->n) = task;
	}
	return pids.n;
}

static bool sampled_long_enough(const struct sampler *sampler, const struct holdout *task)
{
	long age_ms = now_ms() - task->since_ms;

	return task->samples >= SAMPLES_MIN && age_ms >= sampler->window_ms &&
	       age_ms >= 2 * PROBE_DELAY_MS && (task->stack.n || age_ms >= PROBE_WAIT_MS);
}

/* Sample each holdout again. Returns true if any still needs more samples. */
static bool resample_holdouts(struct sampler *sampler)
{
	bool more = false;

	for (size_t i = sampler->n; i--;) {
		struct holdout *task = &sampler->v[i];

		if (sample_task(sampler, task)) {
			drop_holdout(sampler, task);
			*task = sampler->v[--sampler->n];
		} else {
			more |= !sampled_long_enough(sampler, task);
		}
	}
	return more;
}

static void predict(struct sampled_blocker *blocker, enum severity severity, const char *reason,
		    const char *outlook)
{
	blocker->severity = severity;
	blocker->reason = reason;
	blocker->outlook = outlook;
}

static bool signals_are_sent(const struct unsafe_code *unsafe)
{
	AUTO_FREE char *period = file_text(PARAMETERS_DIR "/signal_ms");

	return unsafe->stock || (period && atol(period));
}

/* Predict for a task whose stack failed the stack check in every sample. */
static void predict_sleeper(struct sampled_blocker *blocker, const struct unsafe_code *unsafe,
			    const struct holdout *task)
{
	const char *reason = task->result == STACK_INSIDE ? "in_function" : "unreliable_stack";
	bool woke = task_sleeps(task->pid) != task->sleeps, user = !task->last.kernel_thread;

	if (woke && user && task->counter < 0)
		predict(blocker, SEV_UNKNOWN, reason,
			"It wakes, and switches if it returns to user space, which could not be watched.");
	else if (woke && task->result == STACK_INSIDE && may_switch_at_entry(unsafe))
		predict(blocker, SEV_UNKNOWN, reason,
			"It wakes, and may switch if it calls the function anew, which /proc does not show.");
	else if (user && task->last.state == 'S' && signals_are_sent(unsafe))
		predict(blocker, SEV_STALL, reason,
			"A fake signal would wake it in time, and its system call may fail with EINTR.");
	else if (woke || task->yielded)
		predict(blocker, SEV_STALL, reason, "It runs, but was never seen anywhere else.");
	else
		predict(blocker, SEV_STALL, reason,
			"It did not wake: finish what it waits for, or stop it.");
}

static void predict_task(struct sampled_blocker *blocker, const struct unsafe_code *unsafe,
			 const struct holdout *task)
{
	if (!task->stack.n && task->unreadable)
		predict(blocker, SEV_UNKNOWN, "unreadable", "Its stack may not be read.");
	else if (!task->stack.n && (task->probe_failed || task->yielded))
		predict(blocker, SEV_UNKNOWN, "running",
			"Its stack could not be read, as it was always on a CPU.");
	else if (!task->stack.n)
		predict(blocker, SEV_STALL, "running",
			"It stays in the kernel, and does not give up its CPU.");
	else if (task->result == STACK_TOO_DEEP)
		predict(blocker, SEV_UNKNOWN, "deep_stack",
			"/proc shows only the top of its stack.");
	else if (task->result == STACK_MAYBE_INSIDE)
		predict(blocker, SEV_UNKNOWN, "ambiguous",
			"The name does not show whether that is code which would be left.");
	else if (task->result == STACK_IN_COLD_PART)
		predict(blocker, SEV_UNSAFE, "cold_part",
			"The stock core overlooks cold parts, and would switch it there.");
	else
		predict_sleeper(blocker, unsafe, task);
}

static void add_blocker(struct task_sample *sample, const struct unsafe_code *unsafe,
			struct holdout *task)
{
	struct sampled_blocker *blocker = APPEND(sample->v, sample->n);

	blocker->pid = task->pid;
	blocker->comm = task_text(task->pid, "comm") ?: format("?");
	predict_task(blocker, unsafe, task);
	if (task->stack.n) {
		AUTO_FREE char *text = format("%s", task->stack.v[task->blamed]);
		struct code_location frame;

		location_parse(&frame, text);
		blocker->function = format("%s", frame.name);
		blocker->object = format("%s", frame.object);
	}
	blocker->stack = task->stack;
	task->stack = (struct strings){};
}

int compare_blocker_causes(const struct sampled_blocker *a, const struct sampled_blocker *b)
{
	return (int)b->severity - (int)a->severity ?: strcmp(a->reason, b->reason) ?:
	       strcmp(a->object ?: "", b->object ?: "") ?:
	       strcmp(a->function ?: "", b->function ?: "") ?: strcmp(a->outlook, b->outlook);
}

static int compare_blockers(const void *a, const void *b)
{
	const struct sampled_blocker *x = a, *y = b;

	return compare_blocker_causes(x, y) ?: x->pid - y->pid;
}

static void add_task_findings(const struct task_sample *sample, struct findings *findings)
{
	static const char * const verbs[NR_SEVERITIES] = {
		[SEV_UNKNOWN] = "may block the transition",
		[SEV_STALL] = "would block the transition",
		[SEV_UNSAFE] = "would be switched inside a function that changes",
	};
	size_t counts[NR_SEVERITIES] = {};

	for (size_t i = 0; i < sample->n; i++)
		counts[sample->v[i].severity]++;
	for (int i = 0; i < NR_SEVERITIES; i++)
		if (counts[i])
			finding_add(findings, i, "tasks", "%zu task%s %s", counts[i],
				    counts[i] == 1 ? "" : "s", verbs[i]);
}

static bool can_sample(struct findings *findings, const struct unsafe_code *unsafe)
{
	AUTO_FREE char *own = task_text(getpid(), "stack");

	if (!own)
		finding_add(findings, SEV_UNKNOWN, "tasks", "stacks cannot be read in /proc: %s",
			    strerror(errno));
	else if (!in_init_pid_namespace())
		finding_add(findings, SEV_UNKNOWN, "tasks",
			    "tasks outside this pid namespace cannot be seen");
	if (!ksym_named(unsafe->ksyms, VMLINUX, "stack_trace_save_tsk_reliable", NULL))
		finding_add(findings, SEV_STALL, "tasks",
			    "this kernel has no reliable stacks, so its threads switch only by force");
	return own;
}

void sample_tasks(struct task_sample *sample, struct findings *findings,
		  const struct unsafe_code *unsafe, long window_ms)
{
	struct sampler sampler = { .unsafe = unsafe, .window_ms = window_ms };
	long start = now_ms(), next_scan = start;

	if (!can_sample(findings, unsafe))
		return;
	for (bool more = true; more || now_ms() - start < window_ms;
	     sleep_or_signal(-1, SAMPLE_PERIOD_MS)) {
		long now = now_ms();

		if (!sample->tasks || (now >= next_scan && now - start < window_ms)) {
			sample->tasks = scan_all_tasks(&sampler);
			/* With very many tasks, spend at most a quarter of the time on scans. */
			next_scan = now + SCAN_PERIOD_MS + 4 * (now_ms() - now);
		}
		more = resample_holdouts(&sampler);
	}
	sample->watched_ms = now_ms() - start;

	for (size_t i = 0; i < sampler.n; i++) {
		add_blocker(sample, unsafe, &sampler.v[i]);
		drop_holdout(&sampler, &sampler.v[i]);
	}
	free(sampler.v);
	map_free(&sampler.held);
	if (sample->n)
		qsort(sample->v, sample->n, sizeof(*sample->v), compare_blockers);
	add_task_findings(sample, findings);
}

void task_sample_free(struct task_sample *sample)
{
	for (struct sampled_blocker *l = sample->v; l < sample->v + sample->n; l++) {
		free(l->comm);
		free(l->function);
		free(l->object);
		strings_free(&l->stack);
	}
	free(sample->v);
	*sample = (struct task_sample){};
}
