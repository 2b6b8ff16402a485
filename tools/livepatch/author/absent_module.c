// SPDX-License-Identifier: GPL-2.0
/*
 * A patch's relocations to a module are not applied while that module is not loaded, so code that
 * uses them would crash. Only a module dependency guarantees that the module is there.
 */
#include <string.h>

#include "author/absent_module.h"
#include "base/memory.h"

static void add_dependencies(const struct kernel *kernel, struct strings *modules)
{
	for (size_t i = 0; i < modules->n; i++)
		list_dependencies(kernel, modules->v[i], modules);
}

/* List vmlinux and the modules that are loaded whenever the patch is. */
static void list_always_loaded(const struct link *link, struct strings *modules)
{
	strings_free(modules);
	strings_add(modules, VMLINUX);
	for (size_t i = 1; i < link->patch->nsyms; i++) {
		const char *exporter = link_imported_from(link, i);

		if (exporter && !strings_have(modules, exporter))
			strings_add(modules, exporter);
	}
	add_dependencies(link->kernel, modules);
}

bool object_depends_on(const struct kernel *kernel, const char *object, const char *module)
{
	AUTO(strings_free) struct strings modules = {};

	strings_add(&modules, object);
	add_dependencies(kernel, &modules);
	return strings_have(&modules, module);
}

/*
 * True if @code is also an entry for @module. A callback may serve several objects, and is then
 * assumed to test which one it was called for.
 */
static bool is_also_entry_for(const struct entries *users, const Elf64_Sym *code,
			      const char *module)
{
	for (size_t i = 0; i < users->n; i++)
		if (users->v[i]->code == code && !strcmp(users->v[i]->object ?: "", module))
			return true;
	return false;
}

/* Return an entry that reaches symbol @index and may run without that symbol's module; or NULL. */
static const struct entry *find_unsafe_entry(const struct link *link, const struct callgraph *graph,
					     size_t index, const struct strings *loaded)
{
	const struct target *owner = link_bound_symbol(link, index).target;
	AUTO(entries_free) struct entries users = {};

	/* By declaring the symbol weak, the author says that the code handles its absence. */
	if (!owner || strings_have(loaded, owner->image.name) ||
	    ELF64_ST_BIND(link->patch->syms[index].st_info) == STB_WEAK)
		return NULL;
	users = entries_reaching(graph, index);
	for (size_t i = 0; i < users.n; i++)
		if (!object_depends_on(link->kernel, users.v[i]->object ?: VMLINUX,
				       owner->image.name) &&
		    !is_also_entry_for(&users, users.v[i]->code, owner->image.name))
			return users.v[i];
	return NULL;
}

static char *describe_entry(const struct link *link, const struct entry *entry)
{
	if (entry->func)
		return format("the replacement for '%s' of %s", entry->func->old_name,
			      entry->object);
	if (entry->object)
		return format("the callback '%s' for %s", symbol_name(link->patch, entry->code),
			      entry->object);
	return format("the patch's init or exit function");
}

/*
 * Turn symbol @index into an ordinary import if it is exported and used unsafely. True if it did.
 */
static bool depend_if_unsafe(struct link *link, const struct callgraph *graph, size_t index,
			     const struct strings *loaded)
{
	const char *name = symbol_name(link->patch, &link->patch->syms[index]);
	struct binding *binding = &link->bindings[index];
	const struct entry *entry = NULL;
	AUTO_FREE char *user = NULL;

	if (binding->object && kernel_exporter(link->kernel, name))
		entry = find_unsafe_entry(link, graph, index, loaded);
	/* If the object's file is missing, its dependencies are unknown, so add none. */
	if (!entry || !entry->object || !kernel_target(link->kernel, entry->object))
		return false;
	user = describe_entry(link, entry);
	link_warn(link, "%s uses '%s' of module %s, and could run without it, so the patch depends on %s; if the code copes without it, declare the symbol weak",
		  user, name, binding->object, binding->object);
	free(binding->name);
	*binding = (struct binding){};
	return true;
}

void check_absent_modules(struct link *link, const struct callgraph *graph)
{
	AUTO(strings_free) struct strings loaded = {};

	list_always_loaded(link, &loaded);
	for (size_t i = 1; i < link->patch->nsyms; i++)
		if (depend_if_unsafe(link, graph, i, &loaded))
			list_always_loaded(link, &loaded);
	for (size_t i = 1; i < link->patch->nsyms; i++) {
		const struct entry *entry = find_unsafe_entry(link, graph, i, &loaded);
		AUTO_FREE char *user = entry ? describe_entry(link, entry) : NULL;
		struct kernel_symbol used = link_bound_symbol(link, i);

		if (entry)
			link_warn(link, "%s uses '%s' of module %s, and will crash if that is not loaded: use one of its exports there too, which keeps it loaded; or, if the code copes without it, declare the symbol weak",
				  user, used.def->name, used.target->image.name);
	}
}
