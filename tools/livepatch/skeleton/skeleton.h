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

/* Patches read each other's. A change to this structure needs another TABLES_ID. */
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

struct klpctl_lifetime {
	bool resident, has_constants, cumulative;
};

extern struct klp_patch klpctl_patch;
extern struct klpctl_variable klpctl_variables[];
extern const struct klpctl_lifetime klpctl_lifetime;
extern const struct klpctl_hooks klpctl_hooks[];
extern const struct klpctl_constant klpctl_constants[];
extern const u8 klpctl_build_id[];

#define OF_VMLINUX(name) asm("klp$vmlinux$.klp.sym.vmlinux." #name)

extern const u8 kernel_notes[] OF_VMLINUX(__start_notes);
extern const u8 kernel_notes_end[] OF_VMLINUX(__stop_notes);
extern struct mutex kernel_module_mutex OF_VMLINUX(module_mutex);

int klpctl_pre_patch(struct klp_object *obj);
void klpctl_post_patch(struct klp_object *obj);
void klpctl_pre_unpatch(struct klp_object *obj);
void klpctl_post_unpatch(struct klp_object *obj);

#endif
