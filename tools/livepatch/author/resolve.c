// SPDX-License-Identifier: GPL-2.0
/* Decide which symbol each of a patch's references means. */
#include <string.h>

#include "author/resolve.h"
#include "author/target.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "elf/image.h"
#include "elf/symbol_spec.h"
#include "elf/tables.h"

#define CANDIDATES_SHOWN 20

/* Sections that the loader processes when the patch loads, before a module's symbols are known. */
static const char * const early_sections[] = {
	".static_call_tramp_key", ".altinstructions",
	".altinstr_replacement", ".altinstr_aux", ".parainstructions", ".retpoline_sites",
	".return_sites", ".call_sites", ".cfi_sites", ".ibt_endbr_seal", ".smp_locks",
	"__mcount_loc", "__patchable_function_entries", "__ex_table", "__bug_table",
	".orc_unwind_ip", "__param", "__ksymtab", "__ksymtab_gpl", ".data..percpu",
	".gnu.linkonce.this_module", "__tracepoints_ptrs",
};

static bool in_file(const struct definition *def, const char *file)
{
	AUTO_FREE char *name = module_name_of(def->file ?: "");

	return !strcmp(name, file);
}

/* Return the target of object @i, or NULL if its file is missing or @spec names another object. */
static const struct target *target_to_search(const struct link *link,
					     const struct symbol_spec *spec, size_t i)
{
	if (spec->object && strcmp(spec->object, link->objects.v[i]))
		return NULL;
	return kernel_target(link->kernel, link->objects.v[i]);
}

static void list_candidates(const struct link *link, const struct symbol_spec *spec)
{
	size_t total = 0;

	for (size_t i = 0; i < link->objects.n; i++) {
		const struct target *target = target_to_search(link, spec, i);
		const struct definition *def;
		size_t n = target ? target_find(target, spec->name, &def) : 0;

		for (size_t j = 0; j < n && total + j < CANDIDATES_SHOWN; j++)
			note("  KLP_SYMBOL_AT(%s, %s, %zu)  in %s%s%s", target->image.name,
			     spec->name, j + 1, def[j].section->name, def[j].file ? " of " : "",
			     def[j].file ?: "");
		total += n;
	}
	if (total > CANDIDATES_SHOWN)
		note("  and %zu more", total - CANDIDATES_SHOWN);
}

static int fail_unlisted_module(const struct link *link, const char *name, const char *object)
{
	return fail(ST_UNRESOLVED,
		    "%s: symbol '%s' is from module %s, which the patch does not list: add a klp_object for it, with an empty funcs array if need be",
		    link->patch->path, name, object);
}

static int fail_init_symbol(const struct link *link, const struct target *target,
			    const struct definition *def)
{
	return fail(ST_UNRESOLVED, "%s: symbol '%s' is in %s of %s, which is freed after start-up",
		    link->patch->path, def->name, def->section->name, target->image.name);
}

static int fail_missing(const struct link *link, const struct symbol_spec *spec)
{
	AUTO_FREE char *clone = format("%s.", spec->name);
	AUTO_FREE char *all = strings_join(&link->objects, ", ");
	const char *path = link->patch->path, *name = spec->name;
	const struct definition *def;

	for (const struct target *t = link->kernel->targets; t && !spec->object; t = t->next)
		if (!strings_have(&link->objects, t->image.name) && target_find(t, name, &def))
			return fail_unlisted_module(link, name, t->image.name);
	for (size_t i = 0; i < link->objects.n; i++) {
		const struct target *target = target_to_search(link, spec, i);

		if (!target)
			continue;
		def = target_seek(target, name);
		if (def && !strcmp(def->name, name))
			return fail_init_symbol(link, target, def);
		def = target_seek(target, clone);
		if (def && after_prefix(def->name, clone))
			return fail(ST_UNRESOLVED,
				    "%s: symbol '%s' is missing: %s has only '%s', a compiler-made clone that may take other arguments",
				    path, name, target->image.name, def->name);
	}
	return fail(ST_UNRESOLVED,
		    "%s: symbol '%s' is missing from %s: if the compiler inlined it, copy it into the patch",
		    path, name, spec->object ?: all);
}

/*
 * True if the patch was last linked against another build of @target, where a sympos that was
 * chosen then may now be a different symbol.
 */
static bool may_have_moved(const struct link *link, const struct target *target)
{
	const char *id = image_linked_id(link->patch, target->image.name);

	return id && strcmp(id, target->image.build_id ?: "");
}

/* Bind symbol @index to the one definition that matches @spec, or explain why there is none. */
static int bind_symbol(struct link *link, size_t index, const struct symbol_spec *spec,
		       bool exported)
{
	const Elf64_Sym *sym = &link->patch->syms[index];
	const struct definition *def, *found = NULL;
	const char *path = link->patch->path;
	const struct target *owner = NULL;
	size_t matches = 0, seen = 0, sympos = 0;

	for (size_t i = 0; i < link->objects.n; i++) {
		const struct target *target = target_to_search(link, spec, i);
		size_t n = target ? target_find(target, spec->name, &def) : 0;

		seen += n;
		for (size_t j = 0; j < n; j++) {
			if ((spec->sympos && spec->sympos != j + 1) ||
			    (spec->file && !in_file(&def[j], spec->file)) ||
			    (exported && n > 1 && is_static(&def[j])))
				continue;
			matches++;
			owner = target;
			found = &def[j];
			sympos = n > 1 ? j + 1 : 0;
		}
	}
	if (!seen && !spec->object && ELF64_ST_BIND(sym->st_info) == STB_WEAK)
		return ST_OK;
	if (!seen)
		return fail_missing(link, spec);
	if (matches != 1) {
		note("%s: symbol '%s' is %s; declare it with one of:", path, spec->name,
		     matches ? "ambiguous" : "not at the position or in the file named");
		list_candidates(link, spec);
		return ST_UNRESOLVED;
	}
	if (is_init_section(found->section->name))
		return fail_init_symbol(link, owner, found);
	/*
	 * The kernel parses the object's name in .klp.sym and .klp.rela names up to the first dot.
	 */
	if (strchr(owner->image.name, '.'))
		return fail(ST_UNRESOLVED,
			    "%s: symbol '%s' is from module %s, and a livepatch symbol cannot name a module that has a dot in its name",
			    path, spec->name, owner->image.name);
	if (sym->st_shndx != SHN_LIVEPATCH)
		link->bindings[index] = (struct binding){
			owner->image.name,
			format(".klp.sym.%s.%s,%zu", owner->image.name, spec->name, sympos),
		};
	else if (spec->sympos && may_have_moved(link, owner))
		return fail(ST_UNRESOLVED,
			    "%s: symbol '%s' was chosen by its position in another build of %s: build the patch again",
			    path, spec->name, owner->image.name);
	return ST_OK;
}

static int resolve_symbol(struct link *link, size_t index)
{
	AUTO(symbol_spec_free) struct symbol_spec spec = {};
	const Elf64_Sym *sym = &link->patch->syms[index];
	const char *symbol = symbol_name(link->patch, sym), *exporter = NULL;

	if ((sym->st_shndx != SHN_UNDEF && sym->st_shndx != SHN_LIVEPATCH) || !is_import(symbol))
		return ST_OK;
	if (!symbol_spec_parse(&spec, symbol) ||
	    (sym->st_shndx == SHN_LIVEPATCH && !after_prefix(symbol, ".klp.sym.")))
		return fail(ST_BAD_FILE, "%s: malformed symbol name '%s'",
			    link->patch->path, symbol);
	if (!spec.object)
		exporter = kernel_exporter(link->kernel, symbol);
	if (exporter) {
		if (!strcmp(exporter, VMLINUX) || !strings_have(&link->objects, exporter))
			return ST_OK;
		/* Bind it anyway: an ordinary import would make the patch depend on the module. */
		spec.object = exporter;
	}
	if (spec.object && !strings_have(&link->objects, spec.object))
		return fail_unlisted_module(link, spec.name, spec.object);
	if (spec.object && !kernel_target(link->kernel, spec.object))
		return fail(ST_UNRESOLVED,
			    "%s: symbol '%s' is from module %s, whose file was not found: name it with --module",
			    link->patch->path, spec.name, spec.object);
	return bind_symbol(link, index, &spec, exporter);
}

static bool is_early(const char *section)
{
	for (size_t i = 0; i < ARRAY_SIZE(early_sections); i++)
		if (!strcmp(section, early_sections[i]))
			return true;
	return false;
}

/* Refuse a module's symbol in a section that cannot be relocated when that module loads. */
static int check_section(const struct link *link, const struct section *relas)
{
	const struct section *sec = &link->patch->secs[relas->hdr.sh_info];
	const char *why = "the kernel reads that section before a module's symbols are known";

	if (is_init_section(sec->name))
		why = "that is freed once the patch has loaded; use the symbol in a callback";
	else if (!is_early(sec->name))
		return ST_OK;
	for (size_t i = 0; i < nr_relas(relas); i++) {
		AUTO(symbol_spec_free) struct symbol_spec spec = {};
		const struct binding *binding = binding_of(link, rela_at(relas, i));

		if (!binding->object || !strcmp(binding->object, VMLINUX))
			continue;
		symbol_spec_parse(&spec, binding->name);
		return fail(ST_UNRESOLVED, "%s: symbol '%s' of module %s cannot be used in %s: %s",
			    link->patch->path, spec.name, binding->object, sec->name, why);
	}
	return ST_OK;
}

/* Refuse relocations that need a GOT, on an architecture whose modules have none. */
static int check_got(const struct image *patch)
{
	const struct machine *machine = patch->machine;

	for (const struct section *sec = patch->secs; sec < patch->secs + patch->nsecs; sec++) {
		for (size_t i = 0; machine->needs_got && i < nr_relas(sec); i++) {
			const Elf64_Sym *sym = &patch->syms[ELF64_R_SYM(rela_at(sec, i)->r_info)];

			if (machine->needs_got(rela_at(sec, i)))
				return fail(ST_UNRESOLVED,
					    "%s: symbol '%s' is reached through a GOT, which no %s module has: if it is weak, say so with asm(\".weak NAME\") instead",
					    patch->path, symbol_name(patch, sym), machine->name);
		}
	}
	return ST_OK;
}

int link_resolve(struct link *link)
{
	int status = check_got(link->patch);

	for (size_t i = 1; i < link->patch->nsyms && status != ST_BAD_FILE; i++)
		status = resolve_symbol(link, i) ?: status;
	for (size_t i = 1; i < link->patch->nsecs; i++)
		if (nr_relas(&link->patch->secs[i]))
			status = check_section(link, &link->patch->secs[i]) ?: status;
	return status;
}
