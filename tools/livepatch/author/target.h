/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel build that patches are linked against: vmlinux, modules and exports. */
#ifndef KLPCTL_TARGET_H
#define KLPCTL_TARGET_H

#include "elf/image.h"

struct definition {
	const char *name;
	const char *file;	/* of a static symbol; else NULL */
	const struct section *section;
	uint64_t order;
	bool listed;		/* in kallsyms, and so counted by sympos */
};

struct target {
	struct image image;
	bool named;		/* by --module, rather than found */
	struct definition *defs;	/* by name; listed ones first, in kallsyms order */
	size_t ndefs;
	struct target *next;
};

struct export {
	char *name, *owner;
};

struct kernel {
	char *dir, *release;
	struct target *targets;
	struct export *exports;
	size_t nexports;
};

void kernel_take(struct kernel *kernel, struct image *image, bool named);
int kernel_add(struct kernel *kernel, const char *path, enum image_kind kind, bool named);
int kernel_add_symvers(struct kernel *kernel, const char *path);
struct target *kernel_target(const struct kernel *kernel, const char *object);
const char *kernel_exporter(const struct kernel *kernel, const char *name);
void kernel_free(struct kernel *kernel);

const struct definition *target_seek(const struct target *target, const char *name);
size_t target_find(const struct target *target, const char *name, const struct definition **first);
bool target_exports(const struct target *target, const char *name);
bool is_init_section(const char *name);

char *locate_vmlinux(const struct kernel *kernel);
char *locate_module(const struct kernel *kernel, const char *patch_path, const char *name);

#endif
