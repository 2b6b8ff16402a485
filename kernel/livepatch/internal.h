/* SPDX-License-Identifier: GPL-2.0 */
/* What the core's files call in each other. Documentation/livepatch/design.rst has the map. */
#ifndef _KLP_INTERNAL_H
#define _KLP_INTERNAL_H

#include <linux/cleanup.h>
#include <linux/mutex.h>
#include <linux/printk.h>

#include "limits.h"
#include "record.h"

#undef pr_fmt
#define pr_fmt(fmt) "livepatch: " fmt

struct seq_buf;

/* name.c */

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
const char *klp_name_fault(const char *name, size_t size);
const char *klp_parse_section(const char *name, char object[MODULE_NAME_LEN]);
const char *klp_parse_symbol(const char *name, struct klp_sym_name *parts);

static inline struct klp_where klp_at(const struct klp_object_rec *obj, const struct klp_fix *fix)
{
	return (struct klp_where){ obj->patch->name, obj->name, fix ? fix->desc->old_name : NULL };
}

/* range.c */

/* With @v NULL, adding only counts. */
struct klp_ranges {
	struct klp_range *v;
	unsigned int nr;
};

void klp_ranges_add(struct klp_ranges *set, unsigned long first, unsigned long last);
void klp_ranges_seal(struct klp_ranges *set);
const struct klp_range *klp_ranges_find(const struct klp_ranges *set, unsigned long addr);

/* insn.c */

unsigned long klp_next_jump(struct klp_range *code);
bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to);

/* symbol.c */

struct klp_symtab;

struct klp_symtab *klp_symtab_open(struct module *mod);
void klp_symtab_close(struct klp_symtab *tab);
DEFINE_FREE(klp_symtab, struct klp_symtab *, klp_symtab_close(_T))
struct module *klp_find_module(const char *name);
const char *klp_symbol_resolve(const struct klp_symtab *tab, const char *name,
			       unsigned long sympos, unsigned long *addr);
int klp_code_init(struct klp_code *code, const struct klp_symtab *tab, unsigned long addr);
void klp_code_free(struct klp_code *code);

/* reloc.c */

int klp_relocs_apply(struct klp_object_rec *obj, const struct klp_symtab *tab);
void klp_relocs_clear(struct klp_object_rec *obj);

/* image.c */

bool klp_module_is_marked(const struct module *pmod);
int klp_check_module_build(const struct klp_object_rec *obj, const struct module *mod);

/* grace.c */

void klp_resched_hook_get(unsigned int delay_ms);
void klp_resched_hook_put(void);
void klp_wait_for_stragglers(void);

/* site.c */

extern struct list_head klp_sites;

struct klp_site *klp_site_get(const struct klp_symtab *tab, unsigned long addr,
			      const struct klp_where *where);
void klp_site_put(struct klp_site *site);
int klp_sites_arm(void);
int klp_sites_disarm(void);
void klp_sites_promote(void);

static inline bool klp_site_affected(const struct klp_site *site)
{
	return site->target[0] != site->target[1];
}

/* judge.c */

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
	struct klp_call call;
};

extern const char *const klp_reason_names[];

void klp_judge(struct klp_trial *trial);
void klp_blocker_record(struct klp_blocker *blocker, const struct klp_trial *trial);
unsigned long klp_task_started_by(struct task_struct *task, const struct klp_range *text);
unsigned long klp_stack_find(struct task_struct *task,
			     bool (*match)(unsigned long word, const void *data), const void *data);

static inline struct klp_range klp_module_range(const struct module *mod, enum mod_mem_type type)
{
	unsigned long base = (unsigned long)mod->mem[type].base;

	return (struct klp_range){ base, base + mod->mem[type].size };
}

/* hazard.c */

/* @gone is as in &struct klp_trial. */
typedef void klp_safe_fn(struct task_struct *task, const char *gone);

void klp_hazards_reset(void);
void klp_hazards_prepare(void);
void klp_hazards_check(struct task_struct *task, klp_safe_fn *if_safe, struct klp_blocker *result);
void klp_hazards_check_entry(const struct klp_site *site, const struct klp_call *slept_in,
			     bool asked, klp_safe_fn *if_safe);

/* occupant.c */

bool klp_occupies(struct task_struct *task, const struct klp_patch_rec *patch,
		  struct klp_blocker *why);
struct task_struct *klp_find_occupant(const struct klp_patch_rec *patch, struct klp_blocker *why);

/* task.c */

extern u8 klp_target_view;
extern u8 klp_patched_view;
extern atomic_t klp_nr_pending;

/* Where holdouts may switch in the handler; see klp_hazards_check_entry(). */
enum klp_entries { KLP_NO_ENTRY, KLP_SAFE_ENTRIES, KLP_ANY_ENTRY };
extern enum klp_entries klp_entry_switch;

void klp_tasks_aim(u8 view);
void klp_walk_tasks(void (*fn)(struct task_struct *task, void *data), void *data);
void klp_task_enlist(struct task_struct *task);
void klp_task_nudge(struct task_struct *task);
void klp_task_dismiss(struct task_struct *task);
bool klp_task_switch(struct task_struct *task, const char *route);
void klp_task_force(struct task_struct *task, u32 number);
void klp_task_entering(const struct klp_site *site);

/* holdout.c */

/**
 * struct klp_scan - the progress of one pass over the holdouts
 * @left: how many it has yet to check
 * @running: it found a task that has a CPU, or wants one
 */
struct klp_scan {
	unsigned int left;
	bool running;
};

unsigned int klp_holdouts_count(void);
void klp_holdouts_collect(void);
void klp_holdouts_dismiss(void);
void klp_holdouts_scan(struct klp_scan *scan);
unsigned int klp_holdouts_list(bool (*fn)(const struct klp_blocker *blocker, void *data),
			       void *data);
void klp_holdouts_signal(void);
void klp_holdouts_force(u32 number);

/* view.c */

extern struct mutex klp_mutex;
extern struct list_head klp_records;
extern struct list_head klp_stack;

void klp_view_plan(struct list_head *stack, struct klp_patch_rec *patch, bool enable, u8 next);
void klp_view_settle(struct list_head *stack, u8 view);
void klp_view_resolve(struct list_head *stack, struct list_head *sites);

/* state.c */

bool klp_states_compatible(const struct klp_patch_rec *patch);

/* descriptor.c */

struct klp_patch_rec *klp_descriptor_read(struct klp_patch *desc);
void klp_descriptor_adopt(const struct klp_patch_rec *patch);
void klp_descriptor_free(struct klp_patch_rec *patch);

/* object.c */

int klp_object_bind(struct klp_object_rec *obj, struct module *mod);
void klp_object_unbind(struct klp_object_rec *obj);
void klp_object_set_patched(struct klp_object_rec *obj, bool patched);
int klp_objects_arm(struct klp_object_rec *objs, unsigned int nr);
int klp_object_pre_patch(struct klp_object_rec *obj);
void klp_object_post_patch(struct klp_object_rec *obj);
void klp_object_pre_unpatch(struct klp_object_rec *obj);
void klp_object_post_unpatch(struct klp_object_rec *obj);

/* report.c */

extern const char *const klp_outcome_names[];

size_t klp_report_blockers(char *page, unsigned int waited_ms);
size_t klp_report_pinned(char *page);
void klp_report_pin(const struct klp_patch_rec *patch);
void klp_report_unpin(const struct klp_patch_rec *patch);
void klp_report_gate(const struct klp_patch_rec *patch);
bool klp_report_stall(const struct klp_patch_rec *patch, enum klp_outcome outcome,
		      unsigned int waited_ms);
void klp_report_start(struct klp_patch_rec *patch);
void klp_report_end(struct klp_patch_rec *patch, enum klp_outcome outcome);

/* release.c */

void klp_patch_retire(struct klp_patch_rec *patch);
void klp_patch_forget(const struct module *mod);
void klp_patch_discard(struct klp_patch_rec *patch);
void klp_release_flush(void);

/* transition.c */

extern struct klp_patch_rec *klp_acting_patch;
extern unsigned int klp_signal_ms;

void klp_transition_prepare(struct klp_patch_rec *patch, bool enable);
void klp_transition_cancel(void);
void klp_transition_start(void);
void klp_transition_reverse(void);
void klp_transition_signal(void);
void klp_transition_force(void);
void klp_transition_kick(void);
unsigned int klp_transition_age_ms(void);

/* patch.c */

extern unsigned int klp_default_deadline_ms;

int klp_patch_set_enabled(struct klp_patch_rec *patch, bool enabled);
void klp_patch_set_keep(struct klp_patch_rec *patch, bool keep);

/* sysfs.c */

int klp_sysfs_add(struct klp_patch_rec *patch);
void klp_sysfs_remove(struct klp_patch_rec *patch);

#endif /* _KLP_INTERNAL_H */
