/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel build that patches are linked against: vmlinux, modules and exports.
 * All of it comes from files, and need not be the kernel that is running.
 */
#ifndef KLPCTL_AUTHOR_TARGET_H
#define KLPCTL_AUTHOR_TARGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/strings.h"
#include "elf/image.h"

/* The static key of vmlinux that stands in for a module's until that is patched. */
#define LATE_KEY "klp_late_key"

struct definition {
	const char *name;
	const char *file;	/* of a static symbol; else NULL */
	size_t unit;		/* tells apart files of one name; 0 if there is no file */
	const Elf64_Sym *sym;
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

/* The kernel takes over @image, which is left empty. */
void kernel_add_image(struct kernel *kernel, struct image *image, bool named);
/* Fails if @image is for another architecture than the files that the kernel has. */
int check_machine(const struct kernel *kernel, const struct image *image);
/* An object may be added twice, but not in two builds. */
int kernel_add(struct kernel *kernel, const char *path, enum image_kind kind, bool named);
int kernel_add_symvers(struct kernel *kernel, const char *path);
/* NULL if its file has not been added. */
struct target *kernel_target(const struct kernel *kernel, const char *object);
/* The object that exports @name, or NULL. */
const char *kernel_exporter(const struct kernel *kernel, const char *name);
/* Add to @names those that it lacks of the modules that @module names as its dependencies. */
void list_dependencies(const struct kernel *kernel, const char *module, struct strings *names);
/* Whether its core lets a patch test a patched module's static keys and tracepoints. */
bool kernel_has_late_keys(const struct kernel *kernel);
void kernel_free(struct kernel *kernel);

/* The first definition whose name is @name or sorts after it; NULL if there is none. */
const struct definition *target_seek(const struct target *target, const char *name);
/* How many symbols called @name the kernel will see. Sympos N is (*@first)[N - 1]. */
size_t target_find(const struct target *target, const char *name, const struct definition **first);
bool is_init_section(const char *name);
/* Whether it lost its static symbols, as "strip --strip-unneeded" has it. */
bool is_stripped(const struct image *image);

static inline bool is_function(const struct definition *def)
{
	return ELF64_ST_TYPE(def->sym->st_info) == STT_FUNC;
}

static inline bool is_static(const struct definition *def)
{
	return ELF64_ST_BIND(def->sym->st_info) == STB_LOCAL;
}

#endif
