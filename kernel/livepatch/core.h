/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _KLP_CORE_H
#define _KLP_CORE_H

#include <linux/cleanup.h>
#include <linux/irq_work.h>
#include <linux/jump_label_late.h>
#include <linux/kobject.h>
#include <linux/livepatch.h>
#include <linux/llist.h>
#include <linux/module.h>
#include <linux/moduleparam.h>
#include <linux/mutex.h>
#include <linux/sched.h>
#include <linux/types.h>

/* The core's limits and timings. Documentation/livepatch/livepatch.rst states them too. */
/* In one patch. */
#define KLP_MAX_OBJECTS		1024
#define KLP_MAX_FUNCS		65536
#define KLP_MAX_STATES		1024

/* Stacks checked in one hold of klp_mutex, by a transition and by a read of "blockers". */
#define KLP_SCAN_BATCH		256
#define KLP_BLOCKERS_BATCH	1024

/* How long the task that asked for a transition spins, in the hope of finishing it. */
#define KLP_FIRST_STEP_US	1000

/* How long a transition waits before it turns to the costlier ways of switching a task. */
#define KLP_PREEMPT_MS		10
#define KLP_ENTRY_SWITCH_MS	20
#define KLP_RESCHED_HOOK_MS	100

/* How long after a transition its sites turn into jumps. */
#define KLP_PROMOTE_MS		10

/* The first summary of a stall, and the time between later ones. */
#define KLP_STALL_FIRST_MS	15000
#define KLP_STALL_REPEAT_MS	60000

/* When a search of a module asks Tasks RCU, turns the cond_resched() hook on, and gives up. */
#define KLP_TASKS_RCU_MS	20
#define KLP_SEARCH_HOOK_MS	300
#define KLP_SEARCH_PATIENCE_MS	512

/* How long a task that never sleeps holds up the end of a transition, before it pins instead. */
#define KLP_DRAIN_MS		5000
#define KLP_DRAIN_POLL_MS	50

/* Turning the cond_resched() hook on or off rewrites thousands of calls, so it stays this long. */
#define KLP_HOOK_LINGER_MS	10000

/* How long rmmod waits for the last task to leave a patch's module. */
#define KLP_UNLOAD_WAIT_MS		15000

/* How long faults are gathered for one uevent. */
#define KLP_FAULT_NOTICE_MS	100

/* The longest time between two looks at a task. */
#define KLP_POLL_MAX_MS		1000

/* The one lock of the core. */
/* Guards the records, the lists and the transition. Taken inside sysfs, outside ftrace. */
extern struct mutex klp_mutex;

/* Sets of addresses. No locks, no memory of their own: a sealed set is only read. */
/* Both ends are included. */
struct klp_range {
	unsigned long first, last;
};

/* With @v NULL, adding only counts. */
struct klp_ranges {
	struct klp_range *v;
	unsigned int nr;
};

void klp_ranges_add(struct klp_ranges *set, unsigned long first, unsigned long last);
void klp_ranges_sort(struct klp_ranges *set);
const struct klp_range *klp_ranges_find(const struct klp_ranges *set, unsigned long addr);

/* Names that come from a patch, and refusals that quote them. No locks, no state. */
#define KLP_VMLINUX		"vmlinux"
#define KLP_RELA_PREFIX		".klp.rela."

/* The arguments for "%*pEhp". A refused name can be anything, so it is cut short and escaped. */
#define KLP_QUOTE(name)		(int)strnlen((name) ?: "", 128), (name) ?: ""

/* What a refusal is about. Any but @patch may be NULL. */
struct klp_where {
	const char *patch, *object, *function;
};

/* The parts of a ".klp.sym." name. @name is not terminated. */
struct klp_sym_name {
	char object[MODULE_NAME_LEN];
	const char *name;
	size_t len;
	unsigned long sympos;
};

__printf(3, 4) int klp_refuse(int err, const struct klp_where *where, const char *fmt, ...);
const char *klp_name_error(const char *name, size_t size);
const char *klp_parse_section(const char *name, char object[MODULE_NAME_LEN]);
const char *klp_parse_symbol(const char *name, struct klp_sym_name *parts);

/*
 * Names to addresses, and the extent of a function. A table or a &struct klp_code
 * is its caller's alone. These sleep; only klp_find_module() needs klp_mutex.
 */
/**
 * struct klp_code - all the code of one function
 * @start: its address
 * @size: the size of its main part
 * @cold: the parts that the compiler moved away. Each ends one byte past its
 *	code, where a return address can still point.
 * @nr_cold: how many there are
 */
struct klp_code {
	unsigned long start, size;
	struct klp_range *cold;
	unsigned int nr_cold;
};

struct klp_symtab;

struct klp_symtab *klp_symtab_open(struct module *mod);
void klp_symtab_close(struct klp_symtab *tab);
DEFINE_FREE(klp_symtab, struct klp_symtab *, klp_symtab_close(_T))
struct module *klp_find_module(const char *name);
const char *klp_symbol_resolve(const struct klp_symtab *tab, const char *name,
			       unsigned long sympos, unsigned long *addr);
int klp_code_init(struct klp_code *code, const struct klp_symtab *tab, unsigned long addr);
void klp_code_free(struct klp_code *code);

/*
 * Whether a task may be in some code. These take the task's scheduler locks, never
 * sleep, and need no lock of the caller's but a reference to the task.
 */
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
 * struct klp_unsafe_ranges - code that a task is not to be in
 * @code: any frame here counts against it
 * @modules: so does a frame here, unless it is excused
 * @staying: a frame here excuses itself, and its callees in the same module
 */
struct klp_unsafe_ranges {
	struct klp_ranges code, modules, staying;
};

/**
 * struct klp_stack_check - the question whether a task may be in some code, and the answer
 * @task: the task
 * @unsafe: the code; NULL if that is not known, so that no stack is safe
 * @entry: if @task is the current one and in the handler, the site's address; else 0
 * @ignore_own: a module's own threads and work items may be in &klp_unsafe_ranges.modules
 * @on_result: optional; gets the verdict, and may change it, before the task
 *	can move again. It is not called for a task that has a CPU.
 * @reason: the verdict
 * @frame: an address inside the offending function, or 0
 * @gone: "dead" or "offline" if the task will return to none of its frames
 * @left_vmlinux: some frame is outside the text of vmlinux
 * @call: the call that @entry or the outermost offending frame belongs to
 */
struct klp_stack_check {
	struct task_struct *task;
	const struct klp_unsafe_ranges *unsafe;
	unsigned long entry;
	bool ignore_own;
	void (*on_result)(struct klp_stack_check *check);
	enum klp_reason reason;
	unsigned long frame;
	const char *gone;
	bool left_vmlinux;
	struct klp_call call;
};

extern const char *const klp_reason_names[];

void klp_stack_check_run(struct klp_stack_check *check);
void klp_blocker_record(struct klp_blocker *blocker, const struct klp_stack_check *check);
unsigned long klp_task_started_by(struct task_struct *task, const struct klp_range *text);
bool klp_stack_scan(struct task_struct *task, const struct klp_ranges *set);

/*
 * Whether a task may switch now. The hazards are set under klp_mutex; a check needs
 * that, or preemption off, and does not sleep.
 */
/**
 * struct klp_switch_rules - what the open transition leaves behind
 * @unsafe: where that code is
 * @nr_affected: how many sites are affected
 * @nr_no_tail_calls: how many of them leave a replacement that has no tail calls
 * @rcu: tasks that check themselves read this with preemption off
 * @store: the ranges
 */
struct klp_switch_rules {
	struct klp_unsafe_ranges unsafe;
	unsigned int nr_affected, nr_no_tail_calls;
	struct rcu_head rcu;
	struct klp_range store[];
};

/* @gone is as in &struct klp_stack_check. */
typedef void klp_safe_fn(struct task_struct *task, const char *gone);

void klp_rules_set(struct klp_switch_rules *rules);
bool klp_check_is_ready(void);
void klp_check_task(struct task_struct *task, klp_safe_fn *if_safe, struct klp_blocker *result);
void klp_check_entry(unsigned long ip, const struct klp_call *slept_in, bool asked,
		     klp_safe_fn *if_safe);

/*
 * The core's own records. An author's tables are input, and a mirror of a few
 * results; nothing here is touched through them once the module is released.
 * klp_mutex protects every member that does not say otherwise.
 */
/**
 * struct klp_site - a function that at least one patch names
 * @hash: in the table that the handler reads, with preemption off
 * @ip: its ftrace call site
 * @target: for each view, the code to run, or 0 for the original. The handler
 *	reads it without a lock.
 * @jump: where ftrace may jump from @ip, or 0. Read under ftrace's lock too.
 * @func: for each view, where @target came from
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
	struct klp_func_rec *func[2];
	struct klp_func_rec *pick;
	struct klp_code old;
	struct list_head node;
	struct llist_node dead;
	unsigned int users;
	bool hooked;
};

/**
 * struct klp_func_rec - the record of a &struct klp_func
 * @desc: the author's entry
 * @code: the replacement's code
 * @site: the function to replace, while the object is bound
 * @no_tail_calls: the replacement makes no tail call; constant
 */
struct klp_func_rec {
	struct klp_func *desc;
	struct klp_code code;
	struct klp_site *site;
	bool no_tail_calls;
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
 * @nr_funcs: the length of @funcs
 * @funcs: one for each of its functions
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
	unsigned int nr_funcs;
	struct klp_func_rec *funcs;
};

/**
 * enum klp_patch_state - what a patch's record is good for
 * @KLP_LOADING: klp_enable_patch() has yet to accept it
 * @KLP_LISTED: enabled, in transition, or disabled and kept
 * @KLP_PINNED: retired, but a task may be in its module
 * @KLP_RELEASED: its module is let go, and the author's tables may be gone
 * @KLP_UNLOADING: its module is being removed, and waits until no task is in it
 */
enum klp_patch_state { KLP_LOADING, KLP_LISTED, KLP_PINNED, KLP_RELEASED, KLP_UNLOADING };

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
 * @state: see &enum klp_patch_state
 * @node: in the registry
 * @stack: on the stack while it is in either view; RCU for readers
 * @order: its place there, from 1 at the bottom; or 0
 * @in_view: whether each view has it
 * @enabled: the view that tasks move to has it
 * @in_transition: the open transition is this patch's
 * @keep: stay listed when disabled
 * @entry_switch: in its transitions, tasks may switch at any entry of a function
 * @forced_out: the number of the first force that took tasks out of it, or 0
 * @ftrace_died: ftrace died with its functions hooked, so the module must stay
 * @deadline_ms: when to give up on a transition, or 0
 * @outcome: how its last transition ended
 * @epoch: a search of its module accepts what is known of a task from this epoch on
 * @pin: the verdict of the last search of its module
 * @user: the task that is watched for that, with a reference; the watch's alone
 * @pin_logged: the log has named such a task
 * @removal_deferred: the loader has left the removal of its module to the watch
 * @faults: see &struct klp_faults
 * @dir: its directory in sysfs
 * @rcu: for readers of @stack and @faults
 * @nr_objs: the length of @objs
 * @objs: one for each of its objects
 *
 * sysfs reads @order, @enabled, @in_transition, @keep, @entry_switch, @deadline_ms
 * and @outcome without a lock, a search reads @state and @forced_out, and the
 * last gate the reason of @pin.
 */
struct klp_patch_rec {
	struct klp_patch *desc;
	struct module *mod;
	char name[MODULE_NAME_LEN];
	bool replace;
	bool marked;
	enum klp_patch_state state;
	struct list_head node;
	struct list_head stack;
	unsigned int order;
	bool in_view[2];
	bool enabled;
	bool in_transition;
	bool keep;
	bool entry_switch;
	u32 forced_out;
	bool ftrace_died;
	unsigned int deadline_ms;
	enum klp_outcome outcome;
	unsigned long epoch;
	struct klp_blocker pin;
	struct task_struct *user;
	bool pin_logged;
	bool removal_deferred;
	struct klp_faults faults;
	struct kobject *dir;
	struct rcu_head rcu;
	unsigned int nr_objs;
	struct klp_object_rec objs[] __counted_by(nr_objs);
};

#define klp_for_each_object_rec(patch, obj) \
	for (obj = (patch)->objs; (obj) < (patch)->objs + (patch)->nr_objs; (obj)++)
#define klp_for_each_func_rec(obj, func) \
	for (func = (obj)->funcs; (func) < (obj)->funcs + (obj)->nr_funcs; (func)++)

static inline struct klp_where klp_where_is(const struct klp_object_rec *obj, const struct klp_func_rec *func)
{
	return (struct klp_where){ obj->patch->name, obj->name, func ? func->desc->old_name : NULL };
}

static inline bool klp_site_affected(const struct klp_site *site)
{
	return site->target[0] != site->target[1];
}

/* What a patch module's ELF image says. It never changes, so no lock is needed. */
bool klp_module_is_marked(const struct module *pmod);
int klp_check_module_build(const struct klp_patch_rec *patch, const struct module *mod);

/* A patch's tests of one module's static keys. The caller holds klp_mutex. */
#ifdef HAVE_JUMP_LABEL_LATE
int klp_keys_attach(struct klp_object_rec *obj);
void klp_keys_detach(struct klp_object_rec *obj);
#else
/* There is no klp_late_key either, so a patch with such tests has not loaded. */
static inline int klp_keys_attach(struct klp_object_rec *obj) { return 0; }
static inline void klp_keys_detach(struct klp_object_rec *obj) { }
#endif

/* A patch's relocations against one module. The caller holds klp_mutex. */
int klp_relocs_apply(struct klp_object_rec *obj, const struct klp_symtab *tab);
void klp_relocs_clear(struct klp_object_rec *obj);

/* Each task's view, and the one that all are moving to. */
/* Where holdouts may switch in the handler; see klp_check_entry(). */
enum klp_entries { KLP_NO_ENTRY, KLP_SAFE_ENTRIES, KLP_ANY_ENTRY };

/* Under klp_mutex. */
u8 klp_tasks_target(void);
void klp_tasks_set_target(u8 view);
void klp_tasks_notify(struct irq_work *last_has_switched);
void klp_tasks_allow_entries(enum klp_entries entries);
void klp_task_set_pending(struct task_struct *task);
void klp_task_kick(struct task_struct *task);
void klp_task_cancel_switch(struct task_struct *task);
bool klp_task_switch(struct task_struct *task, const char *route);
void klp_task_force(struct task_struct *task, u32 number);

/* With no lock. */
extern atomic_long_t klp_epoch;
unsigned long klp_next_epoch(void);
void klp_resched_hook_request(void);
int klp_tasks_pending(void);
void klp_walk_tasks(void (*fn)(struct task_struct *task, void *data), void *data);

/* With preemption off. */
void klp_task_entering(unsigned long ip);
void klp_task_try_switch(struct task_struct *task, bool at_resched);

/*
 * The patched functions, and what ftrace does at each. The caller holds klp_mutex.
 * After the targets change, klp_sites_arm() or klp_sites_disarm() brings ftrace in line.
 */
struct klp_site *klp_site_get(const struct klp_symtab *tab, unsigned long addr,
			      const struct klp_where *where);
void klp_site_put(struct klp_site *site);
const struct klp_site *klp_site_next(const struct klp_site *site);
void klp_sites_resolve(struct list_head *stack);
int klp_sites_arm(void);
int klp_sites_disarm(void);
void klp_sites_promote(void);

#define klp_for_each_site(site) for (site = NULL; (site = klp_site_next(site));)

/* Working out views. These have no state: the caller owns the lists, and locks them. */
void klp_view_plan(struct list_head *stack, struct klp_patch_rec *patch, bool enable, u8 next);
void klp_view_settle(struct list_head *stack, u8 view);
void klp_view_resolve(struct list_head *stack, struct list_head *sites);

/* The stack of patches. The caller holds klp_mutex; to walk it, RCU will do. */
struct klp_patch_rec *klp_stack_next(const struct klp_patch_rec *patch);
void klp_stack_plan(struct klp_patch_rec *patch, bool enable, u8 next);
void klp_stack_settle(u8 view);
void klp_stack_resolve(void);
void klp_stack_remove(struct klp_patch_rec *patch);

#define klp_for_each_stacked(patch) for (patch = NULL; (patch = klp_stack_next(patch));)

/* Working out what the open transition leaves behind. The caller holds klp_mutex. */
bool klp_view_leaves_patch(const struct klp_patch_rec *patch, u8 to);
void klp_rules_reset(void);
void klp_rules_prepare(void);

/* The tasks that have yet to switch. The caller holds klp_mutex, and these may sleep. */
unsigned int klp_holdouts_count(void);
bool klp_is_holdout(const struct task_struct *task);
void klp_holdouts_collect(void);
void klp_holdouts_cancel(void);
void klp_holdouts_scan(unsigned int *left, bool may_preempt);
unsigned int klp_holdouts_list(bool (*fn)(const struct klp_blocker *blocker, void *data),
			       void *data, unsigned int limit);
void klp_holdouts_signal(void);
void klp_holdouts_force(u32 number);

/*
 * Searching the module of a patch that no view has. These sleep, so the caller does
 * not hold klp_mutex, and sees to it that the record and its "life" stay.
 */
bool klp_needs_sleep(const struct klp_patch_rec *patch);
bool klp_task_uses_module(struct task_struct *task, const struct klp_patch_rec *patch,
		  unsigned int waited_ms, struct klp_blocker *why);
struct task_struct *klp_find_module_user(struct klp_patch_rec *patch, ktime_t since,
				      struct klp_blocker *why);

/* Every record of a patch, oldest first. The caller holds klp_mutex. */
struct klp_patch_rec *klp_registry_next(const struct klp_patch_rec *patch);
void klp_registry_add(struct klp_patch_rec *patch);
void klp_registry_remove(struct klp_patch_rec *patch);

#define klp_for_each_record(patch) for (patch = NULL; (patch = klp_registry_next(patch));)

/* From an author's tables to a record. Only klp_record_init_tables() needs klp_mutex. */
struct klp_patch_rec *klp_record_create(struct klp_patch *desc);
void klp_record_init_tables(const struct klp_patch_rec *patch);
void klp_record_free(struct klp_patch_rec *patch);

/* One object of a patch: its binding and its callbacks. The caller holds klp_mutex. */
int klp_object_bind(struct klp_object_rec *obj, struct module *mod);
void klp_object_unbind(struct klp_object_rec *obj);
void klp_object_set_patched(struct klp_object_rec *obj, bool patched);
int klp_objects_arm(struct klp_object_rec *objs, unsigned int nr);
int klp_object_pre_patch(struct klp_object_rec *obj);
void klp_object_post_patch(struct klp_object_rec *obj);
void klp_object_pre_unpatch(struct klp_object_rec *obj);
void klp_object_post_unpatch(struct klp_object_rec *obj);

/*
 * Warnings and oopses in a patch's code. Nothing here takes klp_mutex: a callback
 * that oopses never gives it back, and that fault must be reported too.
 */
/* Between these two calls the patch's directory and its module must stay. They may sleep. */
void klp_faults_watch(struct klp_patch_rec *patch);
void klp_faults_unwatch(struct klp_patch_rec *patch);

unsigned long klp_faults_count(const struct klp_patch_rec *patch);
size_t klp_faults_last(const struct klp_patch_rec *patch, char *page);

/* What sysfs, the log and uevents say of a transition or a pin. The caller holds klp_mutex. */
struct seq_file;

extern const char *const klp_outcome_names[];

size_t klp_report_blockers(char *page, unsigned int waited_ms);
void klp_report_all_blockers(struct seq_file *file, const struct klp_patch_rec *patch,
			     unsigned int waited_ms);
size_t klp_report_pinned(char *page);
void klp_report_pin(const struct klp_patch_rec *patch);
void klp_report_unpin(const struct klp_patch_rec *patch);
void klp_report_deferred_removal(const struct klp_patch_rec *patch);
bool klp_report_stall(const struct klp_patch_rec *patch, enum klp_outcome outcome,
		      unsigned int waited_ms);
void klp_report_stale(const struct klp_object_rec *obj);
void klp_report_start(struct klp_patch_rec *patch);
void klp_report_end(struct klp_patch_rec *patch, enum klp_outcome outcome);

/* The end of a patch: of its reference to its module, its directory and its record. */
/* Under klp_mutex. */
void klp_patch_retire(struct klp_patch_rec *patch);
void klp_free_released_patch(const struct module *mod);

/* Without it. */
void klp_patch_discard(struct klp_patch_rec *patch);
void klp_release_flush(void);

/* The one open transition. */
struct seq_file;

/* Under klp_mutex. All but the first are for an open transition. */
void klp_transition_prepare(struct klp_patch_rec *patch, bool enable);
void klp_transition_cancel(void);
void klp_transition_start(void);
void klp_transition_reverse(void);
void klp_transition_signal(void);
void klp_transition_force(void);
size_t klp_transition_blockers(char *page);
void klp_transition_all_blockers(struct seq_file *file);

/* With no lock; without klp_mutex, an answer may be out of date at once. */
struct klp_patch_rec *klp_patch_in_transition(void);
unsigned int klp_transition_age_ms(void);
void klp_transition_kick(void);

/* Whether a patch can follow those on the stack. The caller holds klp_mutex. */
bool klp_states_compatible(const struct klp_patch_rec *patch);

/*
 * The requests that change the stack. The caller holds klp_mutex. A refusal is
 * logged, and changes nothing.
 */
int klp_patch_enable(struct klp_patch_rec *patch);
int klp_patch_set_enabled(struct klp_patch_rec *patch, bool enabled);
void klp_patch_set_keep(struct klp_patch_rec *patch, bool keep);

/* Times in milliseconds, as parameters and files take them. No locks. */
/* For an unsigned int that is read with READ_ONCE(). */
extern const struct kernel_param_ops klp_ms_ops;

int klp_parse_ms(const char *buf, unsigned int *value);

/*
 * A patch's directories. Adding and removing them waits for reads and writes, which
 * take klp_mutex, so the caller must not hold that. It serializes for each patch.
 */
int klp_dirs_add(struct klp_patch_rec *patch, const struct kobj_type *patch_type,
		 const struct kobj_type *object_type);
void klp_dirs_remove(struct klp_patch_rec *patch);

/* For those types: the release function, and the record of the patch or the object. */
void klp_dir_release(struct kobject *kobj);
void *klp_dir_rec(struct kobject *kobj);

/* The files of a patch. They take klp_mutex, so the caller must not hold it. */
/* After a failure too, klp_dirs_remove() takes away what there is. */
int klp_sysfs_add(struct klp_patch_rec *patch);

#endif /* _KLP_CORE_H */
