/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The livepatch core's types and internal interfaces, one section for each C file. A file
 * calls only into the sections above its own. Documentation/livepatch/design.rst has the
 * argument for correctness, and the glossary explains view, site, marked, kept and pinned.
 *
 * A task is "held" while it cannot run: it is inside task_call_func(), or it is the caller.
 */
#ifndef _KLP_CORE_H
#define _KLP_CORE_H

#include <linux/irq_work.h>
#include <linux/jump_label_late.h>
#include <linux/kallsyms.h>
#include <linux/kobject.h>
#include <linux/livepatch.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/seq_buf.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

/* The limits of one patch. The manual states them too. */
#define KLP_MAX_OBJECTS		1024
#define KLP_MAX_FUNCS		65536
#define KLP_MAX_STATES		1024

/* The longest time between two checks of a task that blocks a transition or pins a module. */
#define KLP_POLL_MAX_MS		1000

/* Guards the records, the lists and the transition. Taken inside sysfs, outside ftrace. */
extern struct mutex klp_mutex;

/* name.c: names that come from a patch, and refusals that quote them. No locks. */

#define KLP_VMLINUX		"vmlinux"
#define KLP_RELA_PREFIX		".klp.rela."

/* The arguments for "%*pEhp". A refused name can be anything, so it is cut short and escaped. */
#define KLP_QUOTE(name)		(int)strnlen((name) ?: "", 128), (name) ?: ""

/* The subject of a refusal. Any member but @patch may be NULL. */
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

#define klp_refuse_patch(err, patch, ...) \
	klp_refuse(err, &(struct klp_where){ (patch)->name }, __VA_ARGS__)

/* symbol.c: names to addresses, and the extent of a function. These sleep. */

/* A range of addresses, with both ends included. */
struct klp_range {
	unsigned long first, last;
};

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

struct klp_symtab *klp_symtab_create(struct module *mod);
const char *klp_symbol_resolve(const struct klp_symtab *tab, const char *name,
			       unsigned long sympos, unsigned long *addr);
int klp_code_init(struct klp_code *code, const struct klp_symtab *tab, unsigned long addr);
void klp_code_free(struct klp_code *code);

/* unwind.c: the stack check. It takes the task's scheduler locks, and never sleeps. */

/* A set of addresses: filled, sorted, and then only searched. With @v NULL, adding only counts. */
struct klp_ranges {
	struct klp_range *v;
	unsigned int nr;
};

/* Why a task is in the way. The last reason only pins a module, and blocks no transition. */
enum klp_reason {
	KLP_SAFE, KLP_IN_FUNCTION, KLP_RUNNING, KLP_UNRELIABLE, KLP_EXITING, KLP_WAS_FORCED
};

/* A task that was in the way when checked. @frame is inside the function at fault, or 0. */
struct klp_blocker {
	pid_t pid;
	char comm[TASK_COMM_LEN];
	enum klp_reason reason;
	unsigned long frame;
};

/**
 * struct klp_unsafe_ranges - the code that a task must not be in
 * @code: any frame here is unsafe
 * @modules: the text of patch modules. A frame here is unsafe, unless it is below @staying.
 * @staying: replacements that stay in force, and so may call helpers in their own module
 */
struct klp_unsafe_ranges {
	struct klp_ranges code, modules, staying;
};

/**
 * struct klp_stack_check - one check of a task's stack: five inputs, and then the results
 * @task: the task, to which the caller has a reference
 * @unsafe: where it must not be; NULL if that is not known, so that no stack is safe
 * @entry: if @task is the current one and in the ftrace handler, the site's address; else 0
 * @ignore_own: a module's own threads and work items may be in &klp_unsafe_ranges.modules
 * @on_result: may act on the result, or change it, while the task is still held. It is not
 *	called for a task that is running on another CPU.
 * @reason: %KLP_SAFE, or why not
 * @frame: an address inside the unsafe function, or 0
 * @gone: "dead" or "offline" if the task will return to none of its frames
 * @left_vmlinux: some frame is outside the text of vmlinux
 * @call: from where the function at @entry, or the outermost unsafe one, was called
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

void klp_ranges_add(struct klp_ranges *set, unsigned long first, unsigned long last);
void klp_ranges_sort(struct klp_ranges *set);
const struct klp_range *klp_ranges_find(const struct klp_ranges *set, unsigned long addr);
void klp_stack_check_run(struct klp_stack_check *check);
bool klp_stack_scan(struct task_struct *task, const struct klp_ranges *set);
void klp_blocker_record(struct klp_blocker *blocker, const struct klp_stack_check *check);
unsigned long klp_task_started_by(struct task_struct *task, const struct klp_range *text);

/*
 * The core's records. An author's tables ("desc") are input, and a mirror of a few results.
 * klp_mutex protects every member that does not say otherwise.
 */

/**
 * struct klp_site - a function that at least one patch names
 * @hash: in the table that the ftrace handler reads, with preemption off
 * @ip: its ftrace call site
 * @target: for each view, the code to run, or 0 for the original; the handler takes no lock
 * @jump: where ftrace may jump from @ip, or 0. Read under ftrace's lock too.
 * @func: for each view, the replacement that @target came from
 * @pick: scratch space for passes over the patches
 * @old: the original's code
 * @node: on klp_sites
 * @dead: on the list of sites that wait for a grace period
 * @users: how many replacements point here
 * @hooked: ftrace has @ip
 */
struct klp_site {
	struct hlist_node hash;
	unsigned long ip, target[2], jump;
	struct klp_func_rec *func[2], *pick;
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
 * @no_tail_calls: the replacement is in a marked patch's module; constant
 */
struct klp_func_rec {
	struct klp_func *desc;
	struct klp_code code;
	struct klp_site *site;
	bool no_tail_calls;
};

/* How far an object has come, which decides what callbacks are still to run. */
enum klp_stage {
	KLP_UNBOUND,	/* not loaded, or its patch is disabled */
	KLP_BOUND,	/* its symbols are resolved */
	KLP_PREPARED,	/* pre_patch has succeeded */
	KLP_ACTIVE,	/* post_patch has run */
};

/**
 * struct klp_object_rec - the record of a &struct klp_object
 * @desc: the author's entry
 * @patch: the patch that it is part of
 * @name: "vmlinux" or the module's name; constant
 * @is_module: not vmlinux; constant
 * @relocated: the patch's relocations for this module are written
 * @patched: the views include its replacements. sysfs reads it without a lock.
 * @stale: its module is loaded, but left alone as another build. sysfs reads it likewise.
 * @keys: the patch's tests of this module's static keys, while they follow those keys
 * @stage: how far it has come
 * @dir: its directory in sysfs
 * @nr_funcs: the length of @funcs
 * @funcs: one for each of its functions
 */
struct klp_object_rec {
	struct klp_object *desc;
	struct klp_patch_rec *patch;
	char name[MODULE_NAME_LEN];
	bool is_module, relocated, patched, stale;
	struct jump_label_late keys;
	enum klp_stage stage;
	struct kobject *dir;
	unsigned int nr_funcs;
	struct klp_func_rec *funcs;
};

/* The life of a patch's record. From %KLP_PINNED on, the patch is called retired. */
enum klp_patch_state {
	KLP_LOADING,	/* klp_enable_patch() has yet to accept it */
	KLP_LISTED,	/* enabled, in transition, or disabled and kept */
	KLP_PINNED,	/* disabled or replaced, but a task may be in its module */
	KLP_RELEASED,	/* our reference to its module is dropped, and "desc" may be gone */
	KLP_UNLOADING,	/* its module's exit function has run, and a task may be in the module */
};

enum klp_outcome { KLP_NO_OUTCOME, KLP_COMPLETED, KLP_REVERSED, KLP_TIMED_OUT, KLP_FORCED };

/* The warnings and oopses in a patch's code. fault.c has the locking. */
struct klp_faults {
	struct list_head node;		/* on the list of patches whose faults are counted */
	atomic_long_t count;
	unsigned long last;		/* the kind and the place of the last, in one word */
	unsigned long announced;	/* the count as of the last uevent */
};

/**
 * struct klp_patch_rec - the record of a &struct klp_patch
 * @desc: the author's table
 * @mod: its module, to which the record has a reference until %KLP_RELEASED; constant
 * @name: the module's name; constant
 * @replace: as in @desc; constant
 * @marked: its module was compiled with no tail calls; constant
 * @state: where it is in its life
 * @node: on klp_records
 * @stack: on klp_patch_stack while it is in either view; RCU for readers
 * @in_view: whether each view has it
 * @enabled: the view that tasks move to has it
 * @in_transition: the value of its sysfs file "transition"
 * @keep: stay listed when disabled
 * @entry_switch: in its transitions, tasks may switch at any entry of a function
 * @deadline_ms: when to reverse a blocked transition, or 0
 * @outcome: how its last transition ended
 * @forced_out: the number of the first force that took tasks out of it, or 0
 * @epoch: a search of its module accepts what is known of a task from this epoch on
 * @pin: the result of the last search of its module
 * @user: the task in @pin, with a reference. Only release.c's worker uses it.
 * @pin_logged: the log has named such a task
 * @removal_deferred: the loader has left the removal of its module to that worker
 * @ftrace_died: ftrace shut down with its functions hooked, so the module must stay
 * @faults: the warnings and oopses in its code
 * @dir: its directory in sysfs
 * @rcu: for readers of @stack and @faults
 * @nr_objs: the length of @objs
 * @objs: one for each of its objects
 *
 * sysfs and /proc read the members from @in_view to @outcome without a lock. A search reads
 * @state, @forced_out and @epoch so, and a waiting rmmod the reason in @pin.
 */
struct klp_patch_rec {
	struct klp_patch *desc;
	struct module *mod;
	char name[MODULE_NAME_LEN];
	bool replace, marked;
	enum klp_patch_state state;
	struct list_head node, stack;
	bool in_view[2], enabled, in_transition, keep, entry_switch;
	unsigned int deadline_ms;
	enum klp_outcome outcome;
	u32 forced_out;
	unsigned long epoch;
	struct klp_blocker pin;
	struct task_struct *user;
	bool pin_logged, removal_deferred, ftrace_died;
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

static inline struct klp_where klp_where_is(const struct klp_object_rec *obj,
					    const struct klp_func_rec *func)
{
	const char *function = func ? func->desc->old_name : NULL;

	return (struct klp_where){ obj->patch->name, obj->name, function };
}

/* True if the open transition changes the code that @site runs. */
static inline bool klp_site_affected(const struct klp_site *site)
{
	return site->target[0] != site->target[1];
}

/* image.c: what a patch module's ELF image says. That never changes, so no lock is needed. */
bool klp_next_section(const struct module *pmod, const char *name, const Elf_Shdr **sec);
int klp_check_module_build(const struct klp_patch_rec *patch, const struct module *mod);

/* reloc.c: a patch's references to one module's symbols and static keys. Under klp_mutex. */
int klp_relocs_apply(struct klp_object_rec *obj, const struct klp_symtab *tab);
void klp_relocs_clear(struct klp_object_rec *obj);
void klp_keys_detach(struct klp_object_rec *obj);

/* task.c: each task's view, and the hooks through which it changes. */

/**
 * struct klp_switch_rules - where tasks may not switch in the open transition
 * @unsafe: the code that they would leave behind
 * @nr_affected: how many sites are affected
 * @nr_no_tail_calls: how many of those leave a replacement that has no tail calls
 * @rcu: tasks that check themselves read this with preemption off
 * @store: the ranges
 */
struct klp_switch_rules {
	struct klp_unsafe_ranges unsafe;
	unsigned int nr_affected, nr_no_tail_calls;
	struct rcu_head rcu;
	struct klp_range store[];
};

/* Whether tasks may switch in the ftrace handler; see klp_task_entering(). */
enum klp_entries { KLP_NO_ENTRY, KLP_SAFE_ENTRIES, KLP_ANY_ENTRY };

/* These are written under klp_mutex. While there are no rules, no stack counts as safe. */
extern struct klp_switch_rules __rcu *klp_rules;
extern enum klp_entries klp_allowed_entries;
extern u8 klp_target_view;

/* How many tasks have yet to switch; and a clock that dates what search.c knows of a task. */
extern atomic_t klp_nr_pending;
extern atomic_long_t klp_epoch;

void klp_tasks_set_target(u8 view, struct irq_work *when_done);
void klp_walk_tasks(void (*fn)(struct task_struct *task, void *data), void *data);
void klp_task_set_pending(struct task_struct *task);
void klp_task_cancel_switch(struct task_struct *task);
void klp_task_kick(struct task_struct *task);
void klp_task_force(struct task_struct *task, u32 number);
void klp_check_task(struct task_struct *task, const char *route, struct klp_blocker *result);
void klp_task_entering(unsigned long ip);
void klp_resched_hook_request(void);

/* view.c: all sites, and the patches in either view, bottom first. Under klp_mutex. */
extern struct list_head klp_sites, klp_patch_stack;

#define klp_for_each_stacked(patch) \
	list_for_each_entry_rcu(patch, &klp_patch_stack, stack, lockdep_is_held(&klp_mutex))

void klp_view_plan(struct list_head *stack, struct klp_patch_rec *patch, bool enable, u8 next);
void klp_view_settle(struct list_head *stack, u8 view);
void klp_view_resolve(struct list_head *stack, struct list_head *sites);
bool klp_view_leaves_patch(const struct klp_patch_rec *patch, u8 to);
void klp_rules_prepare(void);
void klp_rules_reset(void);

/* site.c: the patched functions, and what ftrace does at each. Under klp_mutex. */
struct klp_site *klp_site_get(const struct klp_symtab *tab, unsigned long addr,
			      const struct klp_where *where);
void klp_site_put(struct klp_site *site);
int klp_sites_arm(void);
int klp_sites_disarm(void);
void klp_sites_promote(void);

/* holdout.c: the tasks that have yet to switch. Under klp_mutex, and these may sleep. */
extern unsigned int klp_nr_holdouts;

void klp_holdouts_collect(void);
void klp_holdouts_cancel(void);
void klp_holdouts_scan(unsigned int *left, bool may_preempt);
unsigned int klp_holdouts_list(bool (*fn)(const struct klp_blocker *blocker, void *data),
			       void *data, unsigned int limit);
void klp_holdouts_signal(void);
void klp_holdouts_force(u32 number);

/* search.c: finding the tasks in a patch's module. The searches sleep, without klp_mutex. */
unsigned long klp_next_epoch(void);
bool klp_needs_sleep(const struct klp_patch_rec *patch);
bool klp_task_uses_module(struct task_struct *task, const struct klp_patch_rec *patch,
			  unsigned int waited_ms, struct klp_blocker *why);
struct task_struct *klp_find_module_user(struct klp_patch_rec *patch, ktime_t since,
					 struct klp_blocker *why);

/* record.c: from an author's tables to a record. klp_records has them all; under klp_mutex. */
extern struct list_head klp_records;

#define klp_for_each_record(patch) list_for_each_entry(patch, &klp_records, node)

struct klp_patch_rec *klp_record_create(struct klp_patch *desc);
void klp_record_register(struct klp_patch_rec *patch);
void klp_record_free(struct klp_patch_rec *patch);

/* object.c: binding one object of a patch, and running its callbacks. Under klp_mutex. */
int klp_object_bind(struct klp_object_rec *obj, struct module *mod);
void klp_object_unbind(struct klp_object_rec *obj);
void klp_object_set_patched(struct klp_object_rec *obj, bool patched);
int klp_objects_arm(struct klp_object_rec *objs, unsigned int nr);
int klp_object_pre_patch(struct klp_object_rec *obj);
void klp_object_post_patch(struct klp_object_rec *obj);
void klp_object_pre_unpatch(struct klp_object_rec *obj);
void klp_object_post_unpatch(struct klp_object_rec *obj);

/* fault.c: warnings and oopses. No klp_mutex, which a callback that oopses never unlocks. */
void klp_faults_watch(struct klp_patch_rec *patch);
void klp_faults_unwatch(struct klp_patch_rec *patch);
unsigned long klp_faults_count(const struct klp_patch_rec *patch);
size_t klp_faults_last(const struct klp_patch_rec *patch, char *page);

/* report.c: what sysfs, the log and uevents say of transitions and pins. Under klp_mutex. */
extern const char *const klp_outcome_names[];

size_t klp_report_blockers(char *page, unsigned int waited_ms);
bool klp_report_all_blockers(struct seq_buf *out, const char *patch, unsigned int waited_ms);
size_t klp_report_pinned(char *page);
const char *klp_pin_text(const struct klp_patch_rec *patch);
bool klp_report_stall(const struct klp_patch_rec *patch, enum klp_outcome outcome,
		      unsigned int waited_ms);
void klp_report_stale(const struct klp_object_rec *obj);
void klp_report_transition(struct klp_patch_rec *patch, enum klp_outcome outcome);

/* release.c: the end of a patch. The first two need klp_mutex, and the others take it. */
void klp_patch_retire(struct klp_patch_rec *patch);
void klp_free_released_patch(const struct module *mod);
void klp_patch_discard(struct klp_patch_rec *patch);
void klp_release_flush(void);

/* transition.c: the one open transition. The last three need no lock, the others klp_mutex. */
extern unsigned int klp_signal_ms;

void klp_transition_prepare(struct klp_patch_rec *patch, bool enable);
void klp_transition_cancel(void);
void klp_transition_start(void);
void klp_transition_reverse(void);
void klp_transition_signal(void);
void klp_transition_force(void);
struct klp_patch_rec *klp_patch_in_transition(void);
unsigned int klp_transition_age_ms(void);
void klp_transition_kick(void);

/* patch.c: requests to change the stack. Under klp_mutex. A refusal logs, and changes nothing. */
int klp_patch_enable(struct klp_patch_rec *patch);
int klp_patch_set_enabled(struct klp_patch_rec *patch, unsigned int enabled);
int klp_patch_set_keep(struct klp_patch_rec *patch, unsigned int keep);

/* sysfs.c: the files and parameters. They take klp_mutex, so the caller must not hold it. */
extern unsigned int klp_default_deadline_ms;

int klp_sysfs_add(struct klp_patch_rec *patch);

#endif /* _KLP_CORE_H */
