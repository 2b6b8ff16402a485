// SPDX-License-Identifier: GPL-2.0
/*
 * What keeps a task from switching: a frame in code that it would leave behind.
 *
 * That is all of a function whose site is affected, and the entry of such a
 * site, where the handler may have chosen already. It is also the rest of a
 * patch module whose code is being left, since a replacement that ends in a
 * tail call leaves only its helper on the stack. Two things excuse a frame
 * there: a caller that is a replacement still in force, or a thread that the
 * module started for itself.
 *
 * A tail call can also lead out of the module, carrying a pointer into it. So
 * a frame that has called a replacement which is being left counts as well,
 * unless the frame below shows that the call went to the original. That takes
 * a direct call, as it is read from the code.
 */

#include <linux/slab.h>
#include <trace/events/livepatch.h>

#include "internal.h"

/**
 * enum klp_hazard_set - the kinds of code that matter to the open transition
 * @KLP_LEAVING: affected entries, and the functions that tasks move away from
 * @KLP_CALLS: the addresses whose call reaches a replacement in @KLP_LEAVING
 * @KLP_ORIGINALS: the code that those replace
 * @KLP_MODULES: the text of each patch module that some of those are in
 * @KLP_STAYING: the replacements in @KLP_MODULES that the next view has too
 * @KLP_NR_SETS: how many kinds there are
 */
enum klp_hazard_set {
	KLP_LEAVING, KLP_CALLS, KLP_ORIGINALS, KLP_MODULES, KLP_STAYING, KLP_NR_SETS
};

/**
 * struct klp_hazards - where that code is
 * @set: one for each &enum klp_hazard_set
 * @nr_affected: how many sites are affected
 * @rcu: tasks that check themselves read this with preemption off
 * @store: the ranges
 */
struct klp_hazards {
	struct klp_ranges set[KLP_NR_SETS];
	unsigned int nr_affected;
	struct rcu_head rcu;
	struct klp_range store[];
};

/* Written under klp_mutex. While it is NULL, no stack counts as safe. */
static struct klp_hazards __rcu *klp_hazards;

/* A return address can equal a function's end, and a preempted task be at its start. */
static void klp_add_code(struct klp_ranges *set, const struct klp_code *code, int margin)
{
	klp_ranges_add(set, code->start + margin, code->start + code->size - margin);
	for (unsigned int i = 0; i < code->nr_cold; i++)
		klp_ranges_add(set, code->cold[i].first + margin, code->cold[i].last - margin);
}

static bool klp_patch_is_left(const struct klp_patch_rec *patch, u8 to)
{
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;

	if (!patch->in_view[!to])
		return false;
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_fix(obj, fix) {
			if (fix->site && fix->site->fix[!to] == fix && klp_site_affected(fix->site))
				return true;
		}
	}
	return !patch->in_view[to];
}

static void klp_add_patch(struct klp_hazards *hazards, const struct klp_patch_rec *patch, u8 to)
{
	struct klp_range text = klp_module_text(patch->mod);
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;

	klp_ranges_add(&hazards->set[KLP_MODULES], text.first, text.last);
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_fix(obj, fix) {
			/* At either end a frame may be a neighbour's, so it excuses nothing. */
			if (fix->site && fix->site->fix[to] == fix)
				klp_add_code(&hazards->set[KLP_STAYING], &fix->code, 1);
		}
	}
}

static void klp_hazards_fill(struct klp_hazards *hazards, u8 to)
{
	struct klp_ranges *set = hazards->set;
	const struct klp_patch_rec *patch;
	const struct klp_site *site;

	list_for_each_entry(site, &klp_sites, node) {
		const struct klp_fix *fix = site->fix[!to];

		if (!klp_site_affected(site))
			continue;
		hazards->nr_affected++;
		klp_ranges_add(&set[KLP_LEAVING], site->old.start, site->ip + MCOUNT_INSN_SIZE);
		klp_add_code(&set[KLP_LEAVING], fix ? &fix->code : &site->old, 0);
		if (fix) {
			klp_ranges_add(&set[KLP_CALLS], site->old.start, site->old.start);
			klp_ranges_add(&set[KLP_CALLS], fix->code.start, fix->code.start);
			klp_add_code(&set[KLP_ORIGINALS], &site->old, 1);
		}
	}
	list_for_each_entry(patch, &klp_stack, stack) {
		if (klp_patch_is_left(patch, to))
			klp_add_patch(hazards, patch, to);
	}
}

/* Call this when the direction, or the set of sites, has changed. */
void klp_hazards_reset(void)
{
	struct klp_hazards *old;

	old = rcu_replace_pointer(klp_hazards, NULL, lockdep_is_held(&klp_mutex));
	if (old)
		kvfree_rcu(old, rcu);
}

/* Work the hazards out if need be. Without memory, the transition tries again later. */
bool klp_hazards_ready(void)
{
	struct klp_hazards count = { }, *hazards;
	unsigned int nr = 0;

	lockdep_assert_held(&klp_mutex);

	if (rcu_access_pointer(klp_hazards))
		return true;

	klp_hazards_fill(&count, klp_target_view);
	for (int i = 0; i < KLP_NR_SETS; i++)
		nr += count.set[i].nr;
	hazards = kvzalloc(struct_size(hazards, store, nr), GFP_KERNEL | __GFP_NOWARN);
	if (!hazards)
		return false;
	for (int i = 0; i < KLP_NR_SETS; i++) {
		nr -= count.set[i].nr;
		hazards->set[i].v = hazards->store + nr;
	}

	klp_hazards_fill(hazards, klp_target_view);
	for (int i = 0; i < KLP_NR_SETS; i++)
		klp_ranges_seal(&hazards->set[i]);
	rcu_assign_pointer(klp_hazards, hazards);
	return true;
}

/**
 * struct klp_hazard_walk - the state of one walk up a stack
 * @look: the inspection
 * @hazards: what to look for
 * @entering: the site that the task is calling, until its caller is reached
 * @past_entry: the frame of @entering has been skipped
 * @last: the last frame
 * @helper: the same, if it was in a helper
 * @suspect: the module text of a helper's frame that nothing has excused yet
 * @if_safe: the caller's
 */
struct klp_hazard_walk {
	struct klp_inspection look;
	const struct klp_hazards *hazards;
	const struct klp_site *entering;
	bool past_entry;
	unsigned long last, helper;
	const struct klp_range *suspect;
	void (*if_safe)(struct klp_inspection *look);
};

static const struct klp_range *klp_hazard_at(const struct klp_hazard_walk *walk,
					     enum klp_hazard_set set, unsigned long addr)
{
	return klp_ranges_find(&walk->hazards->set[set], addr);
}

/* A return address is past its call, and may be past its function. */
static unsigned long klp_inside(const struct klp_range *range, unsigned long addr)
{
	return addr > range->first ? addr - 1 : addr;
}

static bool klp_object_to(struct klp_hazard_walk *walk, unsigned long frame)
{
	walk->look.reason = KLP_IN_FUNCTION;
	walk->look.frame = frame;
	return false;
}

/*
 * Old code that ends in a tail call to this function has left no frame, yet
 * must get the old one. Only a direct call rules that out, or there being no
 * other function that changes.
 */
static bool klp_entry_is_fresh(const struct klp_hazard_walk *walk, unsigned long caller)
{
	return walk->hazards->nr_affected == 1 ||
	       klp_call_target(caller) == walk->entering->old.start;
}

static bool klp_judge_helper(struct klp_hazard_walk *walk, unsigned long addr)
{
	const struct klp_range *text = klp_hazard_at(walk, KLP_MODULES, addr);

	walk->helper = 0;
	if (!text)
		return true;
	if (walk->suspect && walk->suspect != text)
		return klp_object_to(walk, walk->look.frame);

	if (klp_hazard_at(walk, KLP_STAYING, addr)) {
		walk->suspect = NULL;
		walk->look.frame = 0;
		return true;
	}
	walk->helper = klp_inside(text, addr);
	if (!walk->suspect && !klp_task_started_by(walk->look.task, text)) {
		walk->suspect = text;
		walk->look.frame = walk->helper;
	}
	return true;
}

static bool klp_judge_frame(void *cookie, unsigned long addr)
{
	struct klp_hazard_walk *walk = container_of(cookie, struct klp_hazard_walk, look);
	const struct klp_range *range;
	unsigned long callee = 0;

	if (!walk->hazards)
		return false;

	if (walk->entering) {
		/* Frames below the entry are the handler's, and return before it chooses. */
		if (!walk->past_entry) {
			walk->past_entry = addr - walk->entering->ip <= MCOUNT_INSN_SIZE;
			return true;
		}
		if (!klp_entry_is_fresh(walk, addr))
			return klp_object_to(walk, walk->entering->ip);
		walk->entering = NULL;
	} else if (walk->hazards->set[KLP_CALLS].nr) {
		callee = klp_call_target(addr);
	}

	range = klp_hazard_at(walk, KLP_LEAVING, addr);
	if (range)
		return klp_object_to(walk, klp_inside(range, addr));
	if (klp_hazard_at(walk, KLP_CALLS, callee) &&
	    !klp_hazard_at(walk, KLP_ORIGINALS, walk->last))
		return klp_object_to(walk, walk->helper ?: callee);
	walk->last = addr;
	return klp_judge_helper(walk, addr);
}

/* No frame objected by itself. See what is left open. */
static void klp_walk_done(struct klp_inspection *look)
{
	struct klp_hazard_walk *walk = container_of(look, struct klp_hazard_walk, look);

	if (walk->entering)
		look->reason = KLP_UNRELIABLE;
	else if (walk->suspect)
		look->reason = KLP_IN_FUNCTION;
	else
		walk->if_safe(look);
}

/**
 * klp_hazards_check - judge a task for the open transition
 * @task: a task that has yet to switch
 * @entering: if @task is the current one and in the handler, the site; else NULL
 * @if_safe: what to do while it is known to be safe
 * @result: the verdict
 *
 * Context: klp_mutex held, or preemption off.
 */
void klp_hazards_check(struct task_struct *task, const struct klp_site *entering,
		       void (*if_safe)(struct klp_inspection *look), struct klp_blocker *result)
{
	struct klp_hazard_walk walk = {
		.look = { .task = task, .judge = klp_judge_frame, .if_safe = klp_walk_done },
		.hazards = rcu_dereference_sched_check(klp_hazards, lockdep_is_held(&klp_mutex)),
		.entering = entering,
		.if_safe = if_safe,
	};

	klp_inspect(&walk.look);
	trace_livepatch_verdict(task, klp_reason_names[walk.look.reason], walk.look.frame);
	klp_blocker_record(result, &walk.look);
}
