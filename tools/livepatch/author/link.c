// SPDX-License-Identifier: GPL-2.0
/* List the objects that a patch may take symbols from, and look up its symbols in them. */
#include <string.h>

#include "author/link.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "elf/symbol_spec.h"

static void add_object(struct link *link, const char *name)
{
	if (!strings_have(&link->objects, name))
		strings_add(&link->objects, name);
}

void link_begin(struct link *link, const struct image *patch, const struct kernel *kernel)
{
	const struct section *ids = image_section(patch, BUILD_IDS_SECTION);

	*link = (struct link){ .patch = patch, .kernel = kernel };
	link->bindings = xzalloc(patch->nsyms * sizeof(*link->bindings));
	tables_read(patch, &link->tables);
	add_object(link, VMLINUX);
	for (size_t i = 0; i < link->tables.objects.n; i++)
		add_object(link, link->tables.objects.v[i]);
	if (link->tables.objects_known)
		return;
	/* The tables are built at run time, so use the modules that the author named instead. */
	for (const struct target *target = kernel->targets; target; target = target->next)
		if (target->named)
			add_object(link, target->image.name);
	for (size_t i = 0; i < patch->nsyms; i++) {
		AUTO(symbol_spec_free) struct symbol_spec spec = {};

		if (symbol_spec_parse(&spec, symbol_name(patch, &patch->syms[i])) && spec.object)
			add_object(link, spec.object);
	}
	/* Also use the modules of an earlier link, or their recorded build IDs would be lost. */
	for (const char *entry = NULL; (entry = next_string(ids, entry));) {
		AUTO_FREE char *name = format("%.*s", (int)strcspn(entry, "="), entry);

		if (is_module_name(name))
			add_object(link, name);
	}
}

void link_end(struct link *link)
{
	for (size_t i = 0; link->bindings && i < link->patch->nsyms; i++)
		free(link->bindings[i].name);
	free(link->bindings);
	strings_free(&link->objects);
	tables_free(&link->tables);
}

static struct kernel_symbol look_up(const struct link *link, const char *object, const char *name,
				    uint64_t sympos)
{
	const struct target *target = kernel_target(link->kernel, object);
	const struct definition *def;
	size_t n = target ? target_find(target, name, &def) : 0;

	if (sympos ? sympos > n : n != 1)
		return (struct kernel_symbol){};
	return (struct kernel_symbol){ target, def + (sympos ?: 1) - 1 };
}

struct kernel_symbol link_bound_symbol(const struct link *link, size_t index)
{
	AUTO(symbol_spec_free) struct symbol_spec spec = {};
	const Elf64_Sym *sym = &link->patch->syms[index];
	const char *name = sym->st_shndx == SHN_LIVEPATCH ? symbol_name(link->patch, sym) :
							    link->bindings[index].name;

	if (!name || !symbol_spec_parse(&spec, name) || !spec.object)
		return (struct kernel_symbol){};
	return look_up(link, spec.object, spec.name, spec.sympos);
}

struct kernel_symbol link_old_function(const struct link *link, const struct table_func *func)
{
	return look_up(link, func->object, func->old_name, func->sympos);
}

bool link_replaces(const struct link *link, const char *object, const char *name)
{
	for (size_t i = 0; i < link->tables.nfuncs; i++) {
		const struct table_func *func = &link->tables.funcs[i];
		const char *rest = after_prefix(name, func->old_name);

		if (rest && (!*rest || after_prefix(rest, ".cold")) &&
		    !strcmp(func->object, object))
			return true;
	}
	return false;
}

const char *link_imported_from(const struct link *link, size_t index)
{
	const Elf64_Sym *sym = &link->patch->syms[index];

	if (sym->st_shndx != SHN_UNDEF || link->bindings[index].object)
		return NULL;
	return kernel_exporter(link->kernel, symbol_name(link->patch, sym));
}

void link_warn(const struct link *link, const char *fmt, ...)
{
	AUTO_FREE char *text = NULL;
	va_list args;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	note("%s: warning: %s", link->patch->path, text);
}
