/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whether a task may be in some code. These take the task's scheduler locks, never
 * sleep, and need no lock of the caller's but a reference to the task.
 */
#ifndef _KLP_JUDGE_H
#define _KLP_JUDGE_H

#include <linux/sched.h>

#include "range.h"

/* The last one only pins a module, and never blocks a transition. */
enum klp_reason {
	KLP_SAFE, KLP_IN_FUNCTION, KLP_RUNNING, KLP_UNRELIABLE, KLP_EXITING, KLP_WAS_FORCED
};

/**
 * struct klp_blocker - a task that is in the way, as it was when checked
 * @pid: in the initial namespace
 * @comm: its name
 * @reason: why it is in the way
 * @frame: an address inside the offending function, or 0
 */
struct klp_blocker {
	pid_t pid;
	char comm[TASK_COMM_LEN];
	enum klp_reason reason;
	unsigned long frame;
};

/**
 * struct klp_zone - code that a task is not to be in
 * @code: any frame here counts against it
 * @modules: so does a frame here, unless it is excused
 * @staying: a frame here excuses itself, and its callees in the same module
 */
struct klp_zone {
	struct klp_ranges code, modules, staying;
};

/**
 * struct klp_trial - the question whether a task may be in some code, and the answer
 * @task: the task
 * @zone: the code; NULL if that is not known, so that no stack is safe
 * @entry: if @task is the current one and in the handler, the site's address; else 0
 * @excuse_own: a module's own threads and work items may be in &klp_zone.modules
 * @while_held: optional; gets the verdict, and may change it, before the task
 *	can move again. It is not called for a task that has a CPU.
 * @reason: the verdict
 * @frame: an address inside the offending function, or 0
 * @gone: "dead" or "offline" if the task will return to none of its frames
 * @left_vmlinux: some frame is outside the text of vmlinux
 * @call: the call that @entry or the outermost offending frame belongs to
 */
struct klp_trial {
	struct task_struct *task;
	const struct klp_zone *zone;
	unsigned long entry;
	bool excuse_own;
	void (*while_held)(struct klp_trial *trial);
	enum klp_reason reason;
	unsigned long frame;
	const char *gone;
	bool left_vmlinux;
	struct klp_call call;
};

extern const char *const klp_reason_names[];

void klp_judge(struct klp_trial *trial);
void klp_blocker_record(struct klp_blocker *blocker, const struct klp_trial *trial);
unsigned long klp_task_started_by(struct task_struct *task, const struct klp_range *text);
bool klp_stack_scan(struct task_struct *task, const struct klp_ranges *set);

#endif /* _KLP_JUDGE_H */
