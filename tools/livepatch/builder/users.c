// SPDX-License-Identifier: GPL-2.0
/*
 * In a build tree, search each member's object file. Packages have only vmlinux and the modules, so
 * there each use is traced back to its source file.
 */
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/owners.h"
#include "builder/users.h"
#include "builder/uses.h"
#include "debug/origin.h"
#include "tree/jobs.h"

struct search {
	struct build *build;
	const struct tree *tree;
	const char *object;
	struct strings names, exported;	/* the function's names; those that are exported */
	/* Each job writes only the entries of its own member or module. */
	bool *chosen;
};

static const struct strings *names_in(const struct search *search, const char *object)
{
	return strcmp(object, search->object) ? &search->exported : &search->names;
}

static int search_file(const char *path, const struct strings *names, struct image *image,
		       struct uses *found)
{
	int status;

	if (!names->n || !file_may_use(path, names))
		return ST_OK;
	status = image_open(image, path, IMAGE_OBJECT);
	if (!status)
		find_uses_by_name(image, names, found);
	return status;
}

static int search_member(void *context, size_t i)
{
	AUTO(uses_free) struct uses found = {};
	AUTO(image_close) struct image image = {};
	AUTO_FREE char *path = NULL;
	const struct search *search = context;
	const struct member *member = &search->tree->members[i];
	int status;

	if (member->embedded_in)
		return ST_OK;
	path = format("%s/%s", search->tree->build, member->target);
	status = search_file(path, names_in(search, member->object), &image, &found);
	if (found.n)
		search->chosen[i] = true;
	return status;
}

static char *stem_of(const char *path)
{
	char *stem = path_normal(path), *dot = strrchr(stem, '.');

	if (dot)
		*dot = 0;
	return stem;
}

/* Choose the members of @object that may be compiled from @source; all if @source is NULL. */
static bool choose_by_source(const struct search *search, const char *object, const char *source)
{
	AUTO_FREE char *wanted = stem_of(source ?: "");
	bool any = false;

	for (size_t i = 0; i < search->tree->nmembers; i++) {
		const struct member *member = &search->tree->members[i];
		AUTO_FREE char *stem = NULL;

		if (member->embedded_in || strcmp(member->object, object))
			continue;
		stem = stem_of(member->target);
		if (!source || path_ends_with(wanted, stem) || path_ends_with(stem, wanted)) {
			search->chosen[i] = true;
			any = true;
		}
	}
	return any;
}

static char *describe_use(const struct image *image, const char *object, const struct use *at)
{
	const Elf64_Sym *sym = symbol_around(image, at->section, at->offset);

	if (sym)
		return format("%s in %s", symbol_name(image, sym), object);
	return format("%s+%#" PRIx64 " in %s", image->secs[at->section].name, at->offset, object);
}

/* Choose the member of each use. If one in a module cannot be traced, choose the whole module. */
static void map_uses_to_members(const struct search *search, const struct image *image,
				const char *object,
				const struct uses *found, struct strings *unknown)
{
	AUTO(map_free) struct map done = {};
	struct origins *origins = found->n ? origins_open(image) : NULL;

	for (size_t i = 0; i < found->n; i++) {
		const char *source = origin_of(origins, found->v[i].section, found->v[i].offset);
		AUTO_FREE char *words = NULL;

		if (source &&
		    (map_get(&done, source) || choose_by_source(search, object, source))) {
			*map_slot(&done, source) = &done;
			continue;
		}
		if (strcmp(object, VMLINUX) && choose_by_source(search, object, NULL))
			break;
		words = describe_use(image, object, &found->v[i]);
		if (!strings_have(unknown, words))
			strings_add(unknown, words);
	}
	origins_close(origins);
}

struct module_search {
	const struct search *search;
	struct strings *unknown;	/* one list for each module, so that the order is stable */
};

static int search_module(void *context, size_t i)
{
	AUTO(uses_free) struct uses found = {};
	AUTO(image_close) struct image image = {};
	const struct module_search *modules = context;
	const struct search *search = modules->search;
	const char *name = search->tree->modules.v[i];
	int status = search_file(map_get(&search->tree->files, name), names_in(search, name),
				 &image, &found);

	map_uses_to_members(search, &image, name, &found, &modules->unknown[i]);
	return status;
}

static int search_shipped(const struct search *search, const struct target *target,
			  const Elf64_Sym *sym, struct strings *unknown)
{
	AUTO(uses_free) struct uses found = {};
	AUTO_FREE struct strings *lists = xzalloc(search->tree->modules.n * sizeof(*lists));
	size_t n = search->tree->modules.n;
	int status;

	if (!strcmp(search->object, VMLINUX)) {
		find_uses_by_address(search->tree->config.arch, target, sym->st_value, &found);
		map_uses_to_members(search, &target->image, VMLINUX, &found, unknown);
	}
	status = run_jobs("finding the callers", n, search_module,
			  &(struct module_search){ search, lists });
	for (size_t i = 0; i < n; i++) {
		for (size_t j = 0; j < lists[i].n; j++)
			strings_add(unknown, lists[i].v[j]);
		strings_free(&lists[i]);
	}
	return status;
}

/* Without debug information, find the owners of the uses in @target. The rest are as above. */
static int trace_uses(const struct search *search, const struct target *target, struct uses *found,
		      struct strings *unknown)
{
	int status = found->n ? choose_owners(search->build, target, found, search->chosen) : ST_OK;

	map_uses_to_members(search, &target->image, target->image.name, found, unknown);
	return status;
}

static int search_stripped(const struct search *search, const struct target *target,
			   const Elf64_Sym *sym, struct strings *unknown)
{
	const struct tree *tree = search->tree;
	struct kernel *kernel = &search->build->kernel;
	AUTO(uses_free) struct uses found = {};
	int status = ST_OK;

	if (!strcmp(search->object, VMLINUX)) {
		find_uses_by_address(tree->config.arch, target, sym->st_value, &found);
		status = trace_uses(search, target, &found, unknown);
	}
	for (size_t i = 0; !status && i < tree->modules.n; i++) {
		const char *name = tree->modules.v[i], *file = map_get(&tree->files, name);
		const struct strings *names = names_in(search, name);

		if (!names->n || !file_may_use(file, names))
			continue;
		if (!kernel_target(kernel, name))
			status = kernel_add(kernel, file, IMAGE_MODULE, false);
		target = kernel_target(kernel, name);
		if (!target)
			return status ?: fail(ST_BAD_FILE, "%s is not the module %s", file, name);
		uses_free(&found);
		find_uses_by_name(&target->image, names, &found);
		status = trace_uses(search, target, &found, unknown);
	}
	return status;
}

/* The linker turns a hidden global symbol into a local one that belongs to no file. */
static bool is_global(const struct target *target, const struct definition *def)
{
	return (target->names_files ? !def->file : !is_static(def)) &&
	       ELF64_ST_TYPE(def->sym->st_info) != STT_SECTION;
}

static const Elf64_Sym *find_global(const struct target *target, const char *name)
{
	const struct definition *def = target_seek(target, name);

	for (; def && def < target->defs + target->ndefs && !strcmp(def->name, name); def++)
		if (is_global(target, def))
			return def->sym;
	return NULL;
}

static void list_names(struct search *search, const struct kernel *kernel,
		       const struct target *target, const Elf64_Sym *sym)
{
	for (size_t i = 0; i < target->ndefs; i++) {
		const struct definition *def = &target->defs[i];

		/* Compare types too: a label that marks the start of a section is not an alias. */
		if (def->sym->st_shndx != sym->st_shndx || def->sym->st_value != sym->st_value ||
		    !is_global(target, def) ||
		    ELF64_ST_TYPE(def->sym->st_info) != ELF64_ST_TYPE(sym->st_info))
			continue;
		strings_add(&search->names, def->name);
		if (kernel_exporter(kernel, def->name))
			strings_add(&search->exported, def->name);
	}
}

int find_users(struct build *build, const char *object, const char *symbol, bool *chosen,
	       struct strings *unknown)
{
	const struct tree *tree = &build->tree;
	struct kernel *kernel = &build->kernel;
	struct search search = { build, tree, object, .chosen = chosen };
	const char *file = map_get(&tree->files, object);
	const struct target *target;
	const Elf64_Sym *sym;
	int status;

	status = file && !kernel_target(kernel, object) ?
		 kernel_add(kernel, file, IMAGE_MODULE, false) : ST_OK;
	if (status)
		return status;
	target = kernel_target(kernel, object);
	sym = target ? find_global(target, symbol) : NULL;
	if (!sym)
		return fail(ST_OTHER_BASE, "%s has no global function %s", object, symbol);
	list_names(&search, kernel, target, sym);
	status = tree->stripped ? search_stripped(&search, target, sym, unknown) :
		 tree->includes ? search_shipped(&search, target, sym, unknown) :
		 run_jobs("finding the callers", tree->nmembers, search_member, &search);
	strings_free(&search.names);
	strings_free(&search.exported);
	return status;
}
