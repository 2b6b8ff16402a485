/* SPDX-License-Identifier: GPL-2.0 */
/* Kernel live patching: what patch authors use, and the hooks that the kernel calls. */
#ifndef _LINUX_LIVEPATCH_H_
#define _LINUX_LIVEPATCH_H_

/* Patch sources count on getting all of these from here. */
#include <linux/completion.h>
#include <linux/ftrace.h>
#include <linux/list.h>
#include <linux/livepatch_sched.h>
#include <linux/module.h>
#include <linux/version.h>

#ifdef CONFIG_LIVEPATCH

/* The values of /proc/<pid>/patch_state. */
#define KLP_TRANSITION_IDLE		-1
#define KLP_TRANSITION_UNPATCHED	0
#define KLP_TRANSITION_PATCHED		1

/**
 * struct klp_func - one function to replace
 * @old_name: its symbol
 * @new_func: the code to run in its place
 * @old_sympos: which symbol of that name in the object, counted from 1 in
 *	kallsyms order; 0 if the name must be unique
 * @old_func: its address while the object is loaded, else NULL
 * @node: its place in &klp_object.func_list
 * @old_size: its size in bytes
 * @new_size: the size of @new_func
 * @nop: always false, as this core needs no placeholder functions
 * @patched: some task may run @new_func, or would but for a later patch
 * @transition: its patch is in transition
 *
 * The author sets the first three members. The core sets the rest, for the
 * author to read.
 */
struct klp_func {
	const char *old_name;
	void *new_func;
	unsigned long old_sympos;

	void *old_func;
	struct list_head node;
	unsigned long old_size, new_size;
	bool nop;
	bool patched;
	bool transition;
};

/* A host with klp-build defines the callbacks, with the same members, for its tools. */
#if LINUX_VERSION_MAJOR > 6
#include <linux/livepatch_external.h>
#else
struct klp_object;

/**
 * struct klp_callbacks - code to run as an object is patched and unpatched
 * @pre_patch: runs before any task gets the new code. An error refuses the
 *	patch, or the module that is loading.
 * @post_patch: runs once every task has the new code
 * @pre_unpatch: undoes @post_patch, and runs only if that point was reached
 * @post_unpatch: undoes @pre_patch, once no task has the new code
 * @post_unpatch_enabled: set by the core while @post_unpatch is owed
 *
 * Each is optional, may sleep, and runs only while its object is loaded.
 */
struct klp_callbacks {
	int (*pre_patch)(struct klp_object *obj);
	void (*post_patch)(struct klp_object *obj);
	void (*pre_unpatch)(struct klp_object *obj);
	void (*post_unpatch)(struct klp_object *obj);
	bool post_unpatch_enabled;
};
#endif

/**
 * struct klp_object - the changes to vmlinux or to one module
 * @name: the module's name; NULL means vmlinux
 * @funcs: an array that ends with an empty entry
 * @callbacks: optional
 * @func_list: @funcs as a list, for klp_for_each_func()
 * @node: its place in &klp_patch.obj_list
 * @mod: the module while it is loaded, else NULL
 * @dynamic: always false, as this core adds no objects of its own
 * @patched: the object is loaded and its functions are redirected
 *
 * The author sets the first three members. The core sets the rest, for the
 * author to read.
 */
struct klp_object {
	const char *name;
	struct klp_func *funcs;
	struct klp_callbacks callbacks;

	struct list_head func_list;
	struct list_head node;
	struct module *mod;
	bool dynamic;
	bool patched;
};

/**
 * struct klp_state - a change to the system that later patches must know of
 * @id: names the change; never 0
 * @version: a later patch must have this version or a higher one
 * @data: the author's own
 */
struct klp_state {
	unsigned long id;
	unsigned int version;
	void *data;
};

/**
 * struct klp_patch - changes that take effect together
 * @mod: THIS_MODULE
 * @objs: an array that ends with an empty entry
 * @states: NULL, or an array that ends with an empty entry
 * @replace: take the place of all other patches
 * @entry_switch: let a task switch as it enters any function that changes. Set it
 *	only if no call of one depends on the version that an earlier call ran.
 * @obj_list: @objs as a list, for klp_for_each_object()
 * @enabled: the patch is in force, or on its way there
 * @forced: the patch took part in a forced transition
 *
 * The author sets the first five members. The core sets the rest, for the
 * author to read. Once klp_enable_patch() has succeeded, only the module's exit
 * function may free the tables; not its init function, even if that fails.
 */
struct klp_patch {
	struct module *mod;
	struct klp_object *objs;
	struct klp_state *states;
	bool replace;
	bool entry_switch;

	struct list_head obj_list;
	bool enabled;
	bool forced;
};

/* These two walk the author's arrays, and work at any time. */
#define klp_for_each_object_static(patch, obj) \
	for (obj = (patch)->objs; (obj)->name || (obj)->funcs; (obj)++)
#define klp_for_each_func_static(obj, func) \
	for (func = (obj)->funcs; (func)->old_name || (func)->new_func || (func)->old_sympos; \
	     (func)++)

/* These walk the lists that klp_enable_patch() sets up, before any callback runs. */
#define klp_for_each_object(patch, obj) \
	list_for_each_entry(obj, &(patch)->obj_list, node)
#define klp_for_each_object_safe(patch, obj, tmp_obj) \
	list_for_each_entry_safe(obj, tmp_obj, &(patch)->obj_list, node)
#define klp_for_each_func(obj, func) \
	list_for_each_entry(func, &(obj)->func_list, node)
#define klp_for_each_func_safe(obj, func, tmp_func) \
	list_for_each_entry_safe(func, tmp_func, &(obj)->func_list, node)

int klp_enable_patch(struct klp_patch *patch);
void *klp_find_section_by_name(const struct module *mod, const char *name, size_t *sec_size);

typedef int (*klp_shadow_ctor_t)(void *obj, void *shadow_data, void *ctor_data);
typedef void (*klp_shadow_dtor_t)(void *obj, void *shadow_data);

void *klp_shadow_get(void *obj, unsigned long id);
void *klp_shadow_alloc(void *obj, unsigned long id, size_t size, gfp_t gfp_flags,
		       klp_shadow_ctor_t ctor, void *ctor_data);
void *klp_shadow_get_or_alloc(void *obj, unsigned long id, size_t size, gfp_t gfp_flags,
			      klp_shadow_ctor_t ctor, void *ctor_data);
void klp_shadow_free(void *obj, unsigned long id, klp_shadow_dtor_t dtor);
void klp_shadow_free_all(unsigned long id, klp_shadow_dtor_t dtor);

struct klp_state *klp_get_state(struct klp_patch *patch, unsigned long id);
struct klp_state *klp_get_prev_state(unsigned long id);

static inline bool klp_have_reliable_stack(void)
{
	return IS_ENABLED(CONFIG_HAVE_RELIABLE_STACKTRACE) && IS_ENABLED(CONFIG_STACKTRACE);
}

static inline bool klp_patch_pending(struct task_struct *task)
{
	return test_tsk_thread_flag(task, TIF_PATCH_PENDING);
}

/* For the module loader, fork, the ways out of the kernel, and /proc. */
int klp_check_image(const struct module *pmod, const void *file, unsigned int symindex);
int klp_module_coming(struct module *mod);
int klp_module_disable_patch(struct module *mod, bool killable);
int klp_module_wait_unused(struct module *mod);
void klp_module_going(struct module *mod);
int klp_apply_section_relocs(struct module *pmod, Elf_Shdr *sechdrs, const char *shstrtab,
			     const char *strtab, unsigned int symindex, unsigned int secindex,
			     const char *objname);
void klp_copy_process(struct task_struct *child);
void klp_update_patch_state(struct task_struct *task);
int klp_task_patch_state(struct task_struct *task);

/* In the module loader, for the core. */
void module_finish_removal(struct module *mod);

#else /* !CONFIG_LIVEPATCH */

static inline bool klp_patch_pending(struct task_struct *task) { return false; }
static inline int klp_module_coming(struct module *mod) { return 0; }
static inline int klp_module_disable_patch(struct module *mod, bool killable) { return 0; }
static inline int klp_module_wait_unused(struct module *mod) { return 0; }
static inline void klp_module_going(struct module *mod) { }
static inline void klp_copy_process(struct task_struct *child) { }
static inline void klp_update_patch_state(struct task_struct *task) { }

static inline int klp_check_image(const struct module *pmod, const void *file,
				  unsigned int symindex)
{
	return 0;
}

static inline int klp_apply_section_relocs(struct module *pmod, Elf_Shdr *sechdrs,
					   const char *shstrtab, const char *strtab,
					   unsigned int symindex, unsigned int secindex,
					   const char *objname)
{
	return 0;
}

#endif /* CONFIG_LIVEPATCH */

#endif /* _LINUX_LIVEPATCH_H_ */
