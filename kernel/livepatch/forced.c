// SPDX-License-Identifier: GPL-2.0
/*
 * Tasks that were switched unchecked. Whatever its view says, such a task may
 * be in any patch that was on the stack then. It holds up the release of each
 * until it is seen elsewhere: by a check here, or on its way out of the kernel.
 */

#include "internal.h"

/* Some task may be marked. Under klp_mutex. */
bool klp_have_forced_tasks;

/* Mark a task that has just been given its new view. */
void klp_forced_mark(struct task_struct *task)
{
	lockdep_assert_held(&klp_mutex);

	/* Pairs with klp_update_patch_state(): whoever takes the mark off has the new view. */
	smp_store_release(&task->klp.forced, true);
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
	klp_have_forced_tasks = true;
}

/**
 * struct klp_forced_walk - a search for a forced task in one module
 * @look: the inspection of the task at hand
 * @in_other: that task is in some other patch module
 * @mod: the module
 * @blocker: the result, if @found
 * @found: a task is or may be in @mod
 * @marked: some task is still marked
 */
struct klp_forced_walk {
	struct klp_inspection look;
	bool in_other;
	const struct module *mod;
	struct klp_blocker *blocker;
	bool found;
	bool marked;
};

static bool klp_forced_judge(void *cookie, unsigned long addr)
{
	struct klp_forced_walk *walk = container_of(cookie, struct klp_forced_walk, look);
	unsigned long call = addr - MCOUNT_INSN_SIZE;
	struct klp_range text;
	struct module *mod;

	/* Preempted on its way back from a handler, which may have chosen any code. */
	if (ftrace_location_range(call, call) == call) {
		walk->look.reason = KLP_RUNNING;
		return false;
	}

	guard(preempt)();
	mod = __module_text_address(addr) ?: __module_text_address(addr - 1);
	if (!mod || !is_livepatch_module(mod))
		return true;
	if (mod != walk->mod) {
		walk->in_other = true;
		return true;
	}
	text = klp_module_text(mod);
	if (klp_task_started_by(walk->look.task, &text))
		return true;
	walk->look.reason = KLP_IN_FUNCTION;
	walk->look.frame = addr - 1;
	return false;
}

static void klp_forced_unmark(struct klp_inspection *look)
{
	if (!container_of(look, struct klp_forced_walk, look)->in_other)
		WRITE_ONCE(look->task->klp.forced, false);
}

static void klp_forced_visit(struct task_struct *task, void *data)
{
	struct klp_forced_walk *walk = data;

	if (walk->found || !READ_ONCE(task->klp.forced))
		return;

	walk->look.task = task;
	walk->in_other = false;
	klp_inspect(&walk->look);
	walk->marked |= READ_ONCE(task->klp.forced);
	if (walk->look.reason != KLP_SAFE) {
		walk->found = true;
		klp_task_nudge(task);
		klp_blocker_record(walk->blocker, &walk->look);
	}
}

/* Whether a forced task may be in @mod. If so, @blocker says which. */
bool klp_forced_in_module(const struct module *mod, struct klp_blocker *blocker)
{
	struct klp_forced_walk walk = {
		.look = { .judge = klp_forced_judge, .if_safe = klp_forced_unmark },
		.mod = mod,
		.blocker = blocker,
	};

	lockdep_assert_held(&klp_mutex);

	klp_walk_tasks(klp_forced_visit, &walk);
	if (!walk.found && !walk.marked)
		klp_have_forced_tasks = false;
	return walk.found;
}

/* Forget a force whose tasks have all moved on, so that a release need not wait to find out. */
void klp_forced_refresh(void)
{
	struct klp_blocker unused;

	if (klp_have_forced_tasks)
		klp_forced_in_module(NULL, &unused);
}
