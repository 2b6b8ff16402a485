/* SPDX-License-Identifier: GPL-2.0 */
/* The interface between the skeleton and the tables that extract/klp_tables.c generates. */
#ifndef KLPCTL_SKELETON_H
#define KLPCTL_SKELETON_H

#include <linux/livepatch.h>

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

extern struct klp_patch klpctl_patch;
extern const struct klpctl_hooks klpctl_hooks[];
extern const struct klpctl_constant klpctl_constants[];
extern const u8 klpctl_build_id[];

#define OF_VMLINUX(name) asm("klp$vmlinux$.klp.sym.vmlinux." #name)

extern const u8 kernel_notes[] OF_VMLINUX(__start_notes);
extern const u8 kernel_notes_end[] OF_VMLINUX(__stop_notes);

int klpctl_pre_patch(struct klp_object *obj);
void klpctl_post_patch(struct klp_object *obj);
void klpctl_pre_unpatch(struct klp_object *obj);
void klpctl_post_unpatch(struct klp_object *obj);

#endif
