/* SPDX-License-Identifier: GPL-2.0 */
/* What the core's files call in each other. Documentation/livepatch/design.rst has the map. */
#ifndef _KLP_INTERNAL_H
#define _KLP_INTERNAL_H

#include <linux/cleanup.h>
#include <linux/mutex.h>
#include <linux/printk.h>
#include <linux/stacktrace.h>

#include "limits.h"
#include "records.h"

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

unsigned long klp_call_target(unsigned long return_addr);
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

/* stack.c */

/**
 * struct klp_inspection - one look at one task
 * @task: the task
 * @judge: gets the inspection and each frame, innermost first. To object, it
 *	sets @reason and @frame; it returns whether to go on.
 * @if_safe: runs if nothing was against the task, before it can move again
 * @reason: the verdict
 * @frame: an address inside the offending function, or 0
 * @route: if safe, how that is known
 */
struct klp_inspection {
	struct task_struct *task;
	stack_trace_consume_fn judge;
	void (*if_safe)(struct klp_inspection *look);
	enum klp_reason reason;
	unsigned long frame;
	const char *route;
};

extern const char *const klp_reason_names[];

void klp_inspect(struct klp_inspection *look);
void klp_blocker_record(struct klp_blocker *blocker, const struct klp_inspection *look);
bool klp_task_started_by(struct task_struct *task, const struct klp_range *text);

static inline struct klp_range klp_module_text(const struct module *mod)
{
	unsigned long base = (unsigned long)mod->mem[MOD_TEXT].base;

	return (struct klp_range){ base, base + mod->mem[MOD_TEXT].size };
}

/* hazard.c */

void klp_hazards_reset(void);
bool klp_hazards_ready(void);
void klp_hazards_check(struct task_struct *task, const struct klp_site *entering,
		       void (*if_safe)(struct klp_inspection *look), struct klp_blocker *result);

/* forced.c */

extern bool klp_have_forced_tasks;

void klp_forced_mark(struct task_struct *task);
void klp_forced_refresh(void);
bool klp_forced_in_module(const struct module *mod, struct klp_blocker *blocker);

/* task.c */

extern u8 klp_target_view;
extern u8 klp_patched_view;
extern atomic_t klp_nr_pending;
extern bool klp_entry_switch_on;

void klp_tasks_aim(u8 view);
void klp_walk_tasks(void (*fn)(struct task_struct *task, void *data), void *data);
void klp_task_enlist(struct task_struct *task);
void klp_task_nudge(struct task_struct *task);
void klp_task_dismiss(struct task_struct *task);
bool klp_task_switch(struct task_struct *task, const char *route);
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
void klp_holdouts_force(void);

/* view.c */

extern struct mutex klp_mutex;
extern struct list_head klp_patches;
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
bool klp_report_stall(const struct klp_patch_rec *patch, enum klp_outcome outcome,
		      unsigned int waited_ms);
void klp_report_start(struct klp_patch_rec *patch);
void klp_report_end(struct klp_patch_rec *patch, enum klp_outcome outcome);

/* release.c */

void klp_patch_retire(struct klp_patch_rec *patch);
void klp_patch_discard(struct klp_patch_rec *patch);
void klp_release_flush(void);

/* transition.c */

extern struct klp_patch_rec *klp_transition_patch;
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
