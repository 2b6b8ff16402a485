/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The core's own records. An author's tables are input, and a mirror of a few
 * results; nothing here is touched through them once the module is released.
 * klp_mutex protects every member that does not say otherwise.
 */
#ifndef _KLP_RECORD_H
#define _KLP_RECORD_H

#include <linux/jump_label_late.h>
#include <linux/livepatch.h>
#include <linux/llist.h>

#include "judge.h"
#include "name.h"
#include "symbol.h"

/**
 * struct klp_site - a function that at least one patch names
 * @hash: in the table that the handler reads, with preemption off
 * @ip: its ftrace call site
 * @target: for each view, the code to run, or 0 for the original. The handler
 *	reads it without a lock.
 * @jump: where ftrace may jump from @ip, or 0. Read under ftrace's lock too.
 * @fix: for each view, where @target came from
 * @pick: scratch space for passes over the patches
 * @old: the original's code
 * @node: on the list of sites
 * @dead: on the list of sites that wait for a grace period
 * @users: how many fixes point here
 * @hooked: ftrace has @ip
 */
struct klp_site {
	struct hlist_node hash;
	unsigned long ip;
	unsigned long target[2];
	unsigned long jump;
	struct klp_fix *fix[2];
	struct klp_fix *pick;
	struct klp_code old;
	struct list_head node;
	struct llist_node dead;
	unsigned int users;
	bool hooked;
};

/**
 * struct klp_fix - the record of a &struct klp_func
 * @desc: the author's entry
 * @code: the replacement's code
 * @site: the function to replace, while the object is bound
 * @framed: the replacement makes no tail call; constant
 */
struct klp_fix {
	struct klp_func *desc;
	struct klp_code code;
	struct klp_site *site;
	bool framed;
};

/**
 * enum klp_stage - how far an object has come, which says what callbacks it is owed
 * @KLP_UNBOUND: not loaded, or its patch is disabled
 * @KLP_BOUND: its symbols are resolved
 * @KLP_PREPARED: pre_patch has succeeded
 * @KLP_ACTIVE: post_patch has run
 */
enum klp_stage { KLP_UNBOUND, KLP_BOUND, KLP_PREPARED, KLP_ACTIVE };

/**
 * struct klp_object_rec - the record of a &struct klp_object
 * @desc: the author's entry
 * @patch: the patch that it is part of
 * @name: "vmlinux" or the module's name; constant
 * @is_module: not vmlinux; constant
 * @relocated: the patch's relocations for this module are written
 * @keys: the patch's tests of this module's static keys, if they follow them now
 * @patched: the views count its fixes. sysfs reads it without a lock.
 * @stale: its module is loaded, but left alone as another build. sysfs reads it likewise.
 * @stage: see &enum klp_stage
 * @dir: its directory in sysfs
 * @nr_fixes: the length of @fixes
 * @fixes: one for each of its functions
 */
struct klp_object_rec {
	struct klp_object *desc;
	struct klp_patch_rec *patch;
	char name[MODULE_NAME_LEN];
	bool is_module;
	bool relocated;
	struct jump_label_late keys;
	bool patched;
	bool stale;
	enum klp_stage stage;
	struct kobject *dir;
	unsigned int nr_fixes;
	struct klp_fix *fixes;
};

/**
 * enum klp_life - what a patch's record is good for
 * @KLP_LOADING: klp_enable_patch() has yet to accept it
 * @KLP_LISTED: enabled, in transition, or disabled and kept
 * @KLP_PINNED: retired, but a task may be in its module
 * @KLP_RELEASED: its module is let go, and the author's tables may be gone
 * @KLP_AT_GATE: its module is being removed, and waits until no task is in it
 */
enum klp_life { KLP_LOADING, KLP_LISTED, KLP_PINNED, KLP_RELEASED, KLP_AT_GATE };

enum klp_outcome { KLP_NO_OUTCOME, KLP_COMPLETED, KLP_REVERSED, KLP_TIMED_OUT, KLP_FORCED };

/**
 * struct klp_faults - the warnings and oopses in a patch's code; not under klp_mutex
 * @node: on the list of patches that are watched
 * @count: how many there have been
 * @last: the kind and the place of the last, in one word
 * @announced: @count, as of the last uevent
 */
struct klp_faults {
	struct list_head node;
	atomic_long_t count;
	unsigned long last;
	unsigned long announced;
};

/**
 * struct klp_patch_rec - the record of a &struct klp_patch
 * @desc: the author's table
 * @mod: its module, which the record pins until %KLP_RELEASED; constant
 * @name: the module's name; constant
 * @replace: as in @desc; constant
 * @marked: its module was compiled with no tail calls; constant
 * @life: see &enum klp_life
 * @node: in the registry
 * @stack: on the stack while it is in either view; RCU for readers
 * @order: its place there, from 1 at the bottom; or 0
 * @in_view: whether each view has it
 * @enabled: the view that tasks move to has it
 * @in_transition: the open transition is this patch's
 * @keep: stay listed when disabled
 * @entry_switch: in its transitions, tasks may switch at any entry of a function
 * @forced_out: the number of the first force that took tasks out of it, or 0
 * @stranded: ftrace died with its functions hooked, so the module must stay
 * @deadline_ms: when to give up on a transition, or 0
 * @outcome: how its last transition ended
 * @epoch: a search of its module accepts what is known of a task from this epoch on
 * @pin: the verdict of the last search of its module
 * @occupant: the task that is watched for that, with a reference; the watch's alone
 * @pin_logged: the log has named such a task
 * @abandoned: the loader has left the removal of its module to the watch
 * @faults: see &struct klp_faults
 * @dir: its directory in sysfs
 * @rcu: for readers of @stack and @faults
 * @nr_objs: the length of @objs
 * @objs: one for each of its objects
 *
 * sysfs reads @order, @enabled, @in_transition, @keep, @entry_switch, @deadline_ms
 * and @outcome without a lock, a search reads @life and @forced_out, and the
 * last gate the reason of @pin.
 */
struct klp_patch_rec {
	struct klp_patch *desc;
	struct module *mod;
	char name[MODULE_NAME_LEN];
	bool replace;
	bool marked;
	enum klp_life life;
	struct list_head node;
	struct list_head stack;
	unsigned int order;
	bool in_view[2];
	bool enabled;
	bool in_transition;
	bool keep;
	bool entry_switch;
	u32 forced_out;
	bool stranded;
	unsigned int deadline_ms;
	enum klp_outcome outcome;
	unsigned long epoch;
	struct klp_blocker pin;
	struct task_struct *occupant;
	bool pin_logged;
	bool abandoned;
	struct klp_faults faults;
	struct kobject *dir;
	struct rcu_head rcu;
	unsigned int nr_objs;
	struct klp_object_rec objs[] __counted_by(nr_objs);
};

#define klp_for_each_object_rec(patch, obj) \
	for (obj = (patch)->objs; (obj) < (patch)->objs + (patch)->nr_objs; (obj)++)
#define klp_for_each_fix(obj, fix) \
	for (fix = (obj)->fixes; (fix) < (obj)->fixes + (obj)->nr_fixes; (fix)++)

static inline struct klp_where klp_at(const struct klp_object_rec *obj, const struct klp_fix *fix)
{
	return (struct klp_where){ obj->patch->name, obj->name, fix ? fix->desc->old_name : NULL };
}

static inline bool klp_site_affected(const struct klp_site *site)
{
	return site->target[0] != site->target[1];
}

#endif /* _KLP_RECORD_H */
