/* SPDX-License-Identifier: GPL-2.0 */
/* What the skeleton gets from the builder, and gives it. Modpost lets weak symbols through. */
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

/* A placeholder in a copy's code. */
struct klpctl_constant {
	void *where;
	const void *value;
	size_t size;
};

extern struct klp_patch klpctl_patch __weak;
extern const struct klpctl_hooks klpctl_hooks[] __weak;
extern const struct klpctl_constant klpctl_constants[] __weak;
extern const u8 klpctl_build_id[] __weak;

#define OF_VMLINUX(name) asm("klp$vmlinux$.klp.sym.vmlinux." #name)

extern const u8 kernel_notes[] OF_VMLINUX(__start_notes) __weak;
extern const u8 kernel_notes_end[] OF_VMLINUX(__stop_notes) __weak;
void *kernel_poke(void *addr, const void *bytes, size_t len) OF_VMLINUX(text_poke_copy) __weak;

int klpctl_pre_patch(struct klp_object *obj);
void klpctl_post_patch(struct klp_object *obj);
void klpctl_pre_unpatch(struct klp_object *obj);
void klpctl_post_unpatch(struct klp_object *obj);

#endif
