// SPDX-License-Identifier: GPL-2.0
/*
 * A replacement is mostly a copy of the old function, so each name in it should resolve to the same
 * symbol as it does in the old function's source file.
 */
#include <string.h>

#include "author/absent_module.h"
#include "author/same_name.h"
#include "author/source_file.h"
#include "base/memory.h"

/* Return a function that one of @users replaces and that may be in the file of @def; or NULL. */
static const struct table_func *replaced_in_same_file(const struct link *link,
						      const struct entries *users,
						      const struct target *target,
						      const struct definition *def)
{
	for (size_t i = 0; i < users->n; i++) {
		const struct table_func *func = users->v[i]->func;
		struct kernel_symbol old = func ? link_old_function(link, func) :
			(struct kernel_symbol){};

		if (old.target == target && may_share_file(target, old.def, def))
			return func;
	}
	return NULL;
}

/* Warn if symbol @index is bound to a static symbol outside the replaced function's file. */
static void check_static(const struct link *link, const struct callgraph *graph, size_t index)
{
	AUTO(entries_free) struct entries users = {};
	struct kernel_symbol bound = link_bound_symbol(link, index);
	const struct table_func *func = NULL;
	AUTO_FREE char *file = NULL;

	if (!bound.def || !bound.def->file)
		return;
	users = entries_reaching(graph, index);
	for (size_t i = 0; i < users.n && !func; i++)
		if (users.v[i]->func && link_old_function(link, users.v[i]->func).def)
			func = users.v[i]->func;
	if (!func || replaced_in_same_file(link, &users, bound.target, bound.def))
		return;
	file = module_name_of(bound.def->file);
	link_warn(link, "'%s' means the static symbol in %s of %s, but '%s' is from another file: if the compiler inlined that file's own, copy it into the patch; else declare it with KLP_SYMBOL_IN(%s, %s, %s)",
		  bound.def->name, bound.def->file, bound.target->image.name, func->old_name,
		  bound.target->image.name, bound.def->name, file);
}

/* True if each of @users runs for an object whose own code can use the exports of @module. */
static bool all_depend_on(const struct link *link, const struct entries *users, const char *module)
{
	for (size_t i = 0; i < users->n; i++)
		if (!object_depends_on(link->kernel, users->v[i]->object ?: VMLINUX, module))
			return false;
	return users->n;
}

/* Warn if the export @name hides another symbol of that name in a patched object. */
static void check_export(const struct link *link, const struct callgraph *graph, size_t index,
			 const char *name, const char *exporter)
{
	for (size_t i = 0; i < link->objects.n; i++) {
		const char *object = link->objects.v[i];
		const struct target *target = kernel_target(link->kernel, object);
		bool own = !strcmp(object, exporter);
		AUTO(entries_free) struct entries users = {};
		const struct definition *def;
		size_t n = target ? target_find(target, name, &def) : 0;

		if (n > own)
			users = entries_reaching(graph, index);
		for (size_t j = 0; j < n; j++) {
			bool in_old_file = replaced_in_same_file(link, &users, target, &def[j]);

			/*
			 * A symbol in another file of the exporter or of vmlinux is unlikely to be
			 * meant, but only if the old code could have used the export.
			 */
			if (own ? !def[j].file || !in_old_file :
			    !strcmp(object, VMLINUX) && !in_old_file &&
			    all_depend_on(link, &users, exporter))
				continue;
			link_warn(link,
				  "'%s' means the export of %s, not the one in %s%s%s: for that, declare it with KLP_SYMBOL_AT(%s, %s, %zu)",
				  name, exporter, def[j].file ?: "", def[j].file ? " of " : "",
				  object, object, name, j + 1);
		}
	}
}

/*
 * True if the variable @sym has a pointer to code or to an external symbol. Such a table of
 * operations may be compared by address, so a copy matters even though it is constant.
 */
static bool points_to_code(const struct image *patch, const struct refs *refs, const Elf64_Sym *sym)
{
	uint64_t start = PLACE(sym->st_shndx, sym->st_value);

	for (size_t i = count_before(refs->v, refs->n, start);
	     i < refs->n && refs->v[i].from - start < sym->st_size; i++) {
		const struct section *sec = symbol_section(patch, refs->v[i].sym);

		if (!sec || sec->hdr.sh_flags & SHF_EXECINSTR)
			return true;
	}
	return false;
}

/*
 * True if @sym is a variable that should not be duplicated. GCC calls a function's static variable
 * NAME.NUMBER. Those that macros create, such as the flag of WARN_ONCE(), start with "_", and are
 * skipped because the author cannot avoid them.
 */
static bool may_be_state(const struct image *patch, const struct refs *refs, const Elf64_Sym *sym)
{
	const struct section *sec = symbol_section(patch, sym);
	const char *name = symbol_name(patch, sym);

	if (!sec || ELF64_ST_TYPE(sym->st_info) != STT_OBJECT || !(sec->hdr.sh_flags & SHF_ALLOC) ||
	    *sec->name != '.' || (*name == '_' && strchr(name, '.')) ||
	    after_prefix(name, "__UNIQUE_ID") || !strcmp(name, "__this_module"))
		return false;
	return sec->hdr.sh_flags & SHF_WRITE || points_to_code(patch, refs, sym);
}

static void warn_of_copy(const struct link *link, const struct target *target,
			 const struct definition *def, const char *name)
{
	const char *object = target->image.name;
	AUTO_FREE char *how = strchr(def->name, '.') ?
		format(" with KLP_SYMBOL(%s, %s)", object, def->name) : NULL;

	link_warn(link, "the patch has its own '%s', apart from the one in %s%s%s that the old code uses: declare it extern%s, or rename it if it is new",
		  name, def->file ?: "", def->file ? " of " : "", object, how ?: "");
}

/* Warn if the patch's variable @index has the name of one in a replaced function's file. */
static void check_copy(const struct link *link, const struct callgraph *graph, size_t index)
{
	const char *symbol = symbol_name(link->patch, &link->patch->syms[index]);
	AUTO_FREE char *name = format("%.*s", (int)strcspn(symbol, "."), symbol);
	AUTO(entries_free) struct entries users = entries_reaching(graph, index);

	for (size_t i = 0; *name && users.n && i < link->objects.n; i++) {
		const struct target *target = kernel_target(link->kernel, link->objects.v[i]);
		const struct definition *def = target ? target_seek(target, name) : NULL;

		for (; def && def < target->defs + target->ndefs; def++) {
			const char *rest = after_prefix(def->name, name);

			if (!rest || (*rest && *rest != '.'))
				break;
			if (ELF64_ST_TYPE(def->sym->st_info) == STT_OBJECT &&
			    !is_init_section(def->section->name) &&
			    replaced_in_same_file(link, &users, target, def)) {
				warn_of_copy(link, target, def, name);
				return;
			}
		}
	}
}

void check_same_names(const struct link *link, const struct callgraph *graph)
{
	for (size_t i = 1; i < link->patch->nsyms; i++) {
		const Elf64_Sym *sym = &link->patch->syms[i];
		const char *name = symbol_name(link->patch, sym), *exporter;

		if (may_be_state(link->patch, &graph->refs, sym))
			check_copy(link, graph, i);
		/* A klp$ or .klp.sym name already says which symbol it means. */
		if (sym->st_shndx != SHN_UNDEF || after_prefix(name, "klp$") || *name == '.')
			continue;
		exporter = kernel_exporter(link->kernel, name);
		if (exporter)
			check_export(link, graph, i, name, exporter);
		else
			check_static(link, graph, i);
	}
}
