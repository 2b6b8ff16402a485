/* SPDX-License-Identifier: GPL-2.0 */
/* The interface between the skeleton and the tables that extract/klp_tables.c generates. */
#ifndef KLPCTL_SKELETON_H
#define KLPCTL_SKELETON_H

#include <linux/livepatch.h>
#include <linux/mutex.h>

/* The callbacks of one source file. */
struct klpctl_hooks {
	const char *object;
	int (*pre_patch)(struct klp_object *obj);
	void (*post_patch)(struct klp_object *obj);
	void (*pre_unpatch)(struct klp_object *obj);
	void (*post_unpatch)(struct klp_object *obj);
};

/* A place in copied code where a runtime constant has to be written. */
struct klpctl_constant {
	void *where;
	const void *value;
	size_t size;		/* of the value; it also tells the kind of constant */
};

#define KLPCTL_SHIFT	1
#define KLPCTL_MASK	4

/* A relocation that refers to a variable of the patch. */
struct klpctl_use {
	void *where;
	long addend;
	u32 type;
	u32 size;
};

enum klpctl_kind {
	KLPCTL_VARIABLE,	/* it must be shared; this includes a constant table of pointers */
	KLPCTL_IMMOVABLE,	/* the same, but this patch cannot use another patch's */
	KLPCTL_CONSTANT,	/* numbers and strings, which are shared only if they are equal */
	KLPCTL_TYPE,		/* not a variable, but a new type that must keep its layout */
};

/* Patches read each other's. A change to this structure needs another PEERS_ID. */
struct klpctl_variable {
	const char *object, *file, *name;
	u32 kind;
	u32 global;
	u64 signature;
	void *own;		/* the patch's own copy */
	void *address;		/* the copy that its code uses now */
	const struct klpctl_use *uses;
	size_t nr_uses;
	const bool *patched;	/* whether the patch is applied to @object; NULL if it never was */
};

enum klpctl_store_kind {
	KLPCTL_STORE_VARIABLE,
	KLPCTL_STORE_INIT,	/* @new is for the module's pointer to its init function */
	KLPCTL_STORE_EXIT,
};

/* Patches read and write each other's. A change to this structure needs another PEERS_ID. */
struct klpctl_store {
	const char *object, *name;
	void *where;
	u64 old, new;
	u8 kind, size;
	bool is_constant;	/* nobody else writes there, so @old is not given */

	/* The rest is set at run time. */
	bool active, written;
	void *place;		/* @where, which is cleared when its module goes */
	u64 original;		/* if it is @written: the value to restore */
	const bool *patched;	/* whether the patch is applied to @object */
	const struct task_struct *loader;
};

/* A use of the symbol @name, which a module has only until its init function returns. */
struct klpctl_init_use {
	const char *object, *name;
	struct klpctl_use use;
};

struct klpctl_summary {
	bool resident, has_constants, has_variables, cumulative;
	u32 nr_objects;
	/* The end of the patch's objects, after which there is room for one more. */
	struct klp_object *objects_end;
	const u8 *sched_text, *sched_text_end;
};

extern struct klp_patch klpctl_patch;
extern struct klpctl_variable klpctl_variables[];
extern struct klpctl_store klpctl_stores[];
extern const struct klpctl_init_use klpctl_init_uses[];
extern const struct klpctl_summary klpctl_summary;
extern const struct klpctl_hooks klpctl_hooks[];
extern const struct klpctl_constant klpctl_constants[];
extern const u8 klpctl_build_id[];

/* KBUILD_MODNAME is only a placeholder here, so pr_fmt() cannot have the patch's name. */
#define patch_log(print, fmt, ...) print("%s: " fmt, THIS_MODULE->name, ##__VA_ARGS__)

#define OF_VMLINUX(name) asm("klp$vmlinux$.klp.sym.vmlinux." #name)

extern const u8 kernel_notes[] OF_VMLINUX(__start_notes);
extern const u8 kernel_notes_end[] OF_VMLINUX(__stop_notes);
extern struct mutex kernel_module_mutex OF_VMLINUX(module_mutex);

int klpctl_in_sched_functions(unsigned long addr);
int klpctl_pre_patch(struct klp_object *obj);
void klpctl_post_patch(struct klp_object *obj);
void klpctl_pre_unpatch(struct klp_object *obj);
void klpctl_post_unpatch(struct klp_object *obj);

#endif
