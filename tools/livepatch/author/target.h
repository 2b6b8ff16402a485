/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel build that patches are linked against: its vmlinux, modules and exports. A "target" is
 * one of those ELF files with an index of its symbols. Everything is read from files, so this need
 * not be the running kernel.
 */
#ifndef KLPCTL_AUTHOR_TARGET_H
#define KLPCTL_AUTHOR_TARGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/strings.h"
#include "elf/image.h"

/* A static key in vmlinux that takes the place of a module's key until the module is patched. */
#define LATE_KEY "klp_late_key"

struct definition {
	const char *name;
	const char *file;	/* source file of a static symbol; else NULL */
	size_t unit;		/* distinguishes files of the same name; 0 if @file is NULL */
	const Elf64_Sym *sym;
	const struct section *section;
	uint64_t order;
	bool listed;		/* it is in kallsyms, so sympos counts it */
};

struct target {
	struct image image;
	bool named;			/* given by --module, not found by a search */
	bool names_files;		/* its symbol table says which file a static is from */
	struct definition *defs;	/* sorted by name, then listed first, in kallsyms order */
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

/* Add @image as a target. @kernel takes ownership of its content, and @image is left empty. */
void kernel_add_image(struct kernel *kernel, struct image *image, bool named);
/* Fail if @image is for a different architecture than the targets of @kernel. */
int check_machine(const struct kernel *kernel, const struct image *image);
/* Open a file and add it as a target. Adding an object twice fails only if the builds differ. */
int kernel_add(struct kernel *kernel, const char *path, enum image_kind kind, bool named);
int kernel_add_symvers(struct kernel *kernel, const char *path);
/* Return the target called @object, or NULL if its file has not been added. */
struct target *kernel_target(const struct kernel *kernel, const char *object);
/* Return the object that exports @name, or NULL. */
const char *kernel_exporter(const struct kernel *kernel, const char *name);
/* Add the direct dependencies of @module to @names, without duplicates. */
void list_dependencies(const struct kernel *kernel, const char *module, struct strings *names);
/* True if the kernel's livepatch core lets a patch use a module's static keys and tracepoints. */
bool kernel_has_late_keys(const struct kernel *kernel);
void kernel_free(struct kernel *kernel);

/* Return the first definition whose name is @name or sorts after it; or NULL. */
const struct definition *target_seek(const struct target *target, const char *name);
/* Return how many symbols called @name are in kallsyms. Sympos N is (*@first)[N - 1]. */
size_t target_find(const struct target *target, const char *name, const struct definition **first);
bool is_init_section(const char *name);
/* True if the module has lost its static symbols, as after "strip --strip-unneeded". */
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
