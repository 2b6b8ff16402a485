// SPDX-License-Identifier: GPL-2.0
/* A module's relocations are zero while it is away. Only a dependency keeps it there. */
#include <string.h>

#include "author/absent_module.h"
#include "base/memory.h"

static void add_what_they_need(const struct kernel *kernel, struct strings *modules)
{
	for (size_t i = 0; i < modules->n; i++)
		list_dependencies(kernel, modules->v[i], modules);
}

/* The modules that are loaded whenever the patch is. */
static void list_pinned(const struct link *link, struct strings *modules)
{
	strings_free(modules);
	strings_add(modules, VMLINUX);
	for (size_t i = 1; i < link->patch->nsyms; i++) {
		const char *exporter = link_imported_from(link, i);

		if (exporter && !strings_have(modules, exporter))
			strings_add(modules, exporter);
	}
	add_what_they_need(link->kernel, modules);
}

static bool needs(const struct kernel *kernel, const char *object, const char *module)
{
	AUTO(strings_free) struct strings modules = {};

	strings_add(&modules, object);
	add_what_they_need(kernel, &modules);
	return strings_have(&modules, module);
}

/* One callback may serve several objects, and then looks at which it was called for. */
static bool also_serves(const struct entries *users, const Elf64_Sym *code, const char *module)
{
	for (size_t i = 0; i < users->n; i++)
		if (users->v[i]->code == code && !strcmp(users->v[i]->object ?: "", module))
			return true;
	return false;
}

/* An entry that leads to the symbol, and that may run without its module; or NULL. */
static const struct entry *exposed(const struct link *link, const struct reach *reach, size_t index,
				   const struct strings *pinned)
{
	const struct target *owner = link_meaning(link, index).target;
	AUTO(entries_free) struct entries users = {};

	/* "Weak" is the author's word that the code copes. */
	if (!owner || strings_have(pinned, owner->image.name) ||
	    ELF64_ST_BIND(link->patch->syms[index].st_info) == STB_WEAK)
		return NULL;
	users = reach_entries(reach, index);
	for (size_t i = 0; i < users.n; i++)
		if (!needs(link->kernel, users.v[i]->object ?: VMLINUX, owner->image.name) &&
		    !also_serves(&users, users.v[i]->code, owner->image.name))
			return users.v[i];
	return NULL;
}

static char *describe(const struct link *link, const struct entry *entry)
{
	if (entry->func)
		return format("the replacement for '%s' of %s", entry->func->old_name,
			      entry->object);
	if (entry->object)
		return format("the callback '%s' for %s", symbol_name(link->patch, entry->code),
			      entry->object);
	return format("the patch's init or exit function");
}

static bool depend_if_exposed(struct link *link, const struct reach *reach, size_t index,
			      const struct strings *pinned)
{
	const char *name = symbol_name(link->patch, &link->patch->syms[index]);
	struct binding *binding = &link->bindings[index];
	const struct entry *entry = NULL;
	AUTO_FREE char *user = NULL;

	if (binding->object && kernel_exporter(link->kernel, name))
		entry = exposed(link, reach, index, pinned);
	/* Without its file, an object may well need the module. */
	if (!entry || !entry->object || !kernel_target(link->kernel, entry->object))
		return false;
	user = describe(link, entry);
	link_warn(link, "%s uses '%s' of module %s, and could run without it, so the patch depends on %s; if the code copes without it, declare the symbol weak",
		  user, name, binding->object, binding->object);
	free(binding->name);
	*binding = (struct binding){};
	return true;
}

void check_absent_modules(struct link *link, const struct reach *reach)
{
	AUTO(strings_free) struct strings pinned = {};

	list_pinned(link, &pinned);
	for (size_t i = 1; i < link->patch->nsyms; i++)
		if (depend_if_exposed(link, reach, i, &pinned))
			list_pinned(link, &pinned);
	for (size_t i = 1; i < link->patch->nsyms; i++) {
		const struct entry *entry = exposed(link, reach, i, &pinned);
		AUTO_FREE char *user = entry ? describe(link, entry) : NULL;
		struct meaning used = link_meaning(link, i);

		if (entry)
			link_warn(link, "%s uses '%s' of module %s, and will crash if that is not loaded: use one of its exports there too, which keeps it loaded; or, if the code copes without it, declare the symbol weak",
				  user, used.def->name, used.target->image.name);
	}
}
