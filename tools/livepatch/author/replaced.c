// SPDX-License-Identifier: GPL-2.0
/*
 * If a function cannot be replaced, the kernel refuses the patch, or later refuses to load the
 * module that has the function. These checks find that at link time.
 */
#include <string.h>

#include "author/replaced.h"
#include "author/source_file.h"
#include "author/target_code.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"

#define NAMES_SHOWN 10

/* True if the names are equal apart from suffixes such as ".isra.0". */
static bool same_stem(const char *a, const char *b)
{
	size_t len = strcspn(a, ".");

	return !strncmp(a, b, len) && (!b[len] || b[len] == '.');
}

char *format_unpatched(const struct link *link, const struct table_func *func,
		       const struct strings *names)
{
	AUTO(strings_free) struct strings left = {};
	AUTO_FREE char *text = NULL;
	size_t more = 0;

	for (size_t i = 0; i < names->n; i++) {
		const char *cold = strstr(names->v[i], ".cold");
		AUTO_FREE char *name = format("%.*s", cold ? (int)(cold - names->v[i]) : -1,
					      names->v[i]);

		if (same_stem(name, func->old_name) || link_replaces(link, func->object, name) ||
		    strings_have(&left, name))
			continue;
		if (left.n < NAMES_SHOWN)
			strings_add(&left, name);
		else
			more++;
	}
	if (!left.n)
		return NULL;
	text = strings_join(&left, ", ");
	return more ? format("%s and %zu more", text, more) : format("%s", text);
}

/* Return the next function after @def (NULL for the first) that is @name or a clone of it. */
static const struct definition *next_variant(const struct target *target, const char *name,
					     const struct definition *def)
{
	AUTO_FREE char *stem = format("%.*s", (int)strcspn(name, "."), name);

	for (def = def ? def + 1 : target_seek(target, stem);
	     def && def < target->defs + target->ndefs && same_stem(stem, def->name); def++)
		if (is_function(def) && !is_init_section(def->section->name) &&
		    !strstr(def->name, ".cold"))
			return def;
	return NULL;
}

/* Explain why @target has no function @name that can be replaced. */
static char *why_missing(const struct target *target, const char *name)
{
	const struct definition *def = target_seek(target, name);

	if (def && !strcmp(def->name, name))
		return format("it is in %s, which cannot be patched: do its work in a callback",
			      def->section->name);
	def = next_variant(target, name, NULL);
	if (def)
		return format("there is only '%s', whose arguments may differ: replace its callers",
			      def->name);
	return format("there is no such function: if the compiler inlined it, replace its callers");
}

/* Return why the kernel would refuse to replace @func, or NULL if it would not. */
static char *why_not_replaceable(const struct target *target, const struct table_func *func)
{
	const struct definition *def;
	size_t n = target_find(target, func->old_name, &def);

	if (!n)
		return why_missing(target, func->old_name);
	if (func->sympos ? func->sympos > n : n > 1)
		return format("old_sympos is %lu, but must be from 1 to %zu", func->sympos, n);
	def += (func->sympos ?: 1) - 1;
	if (is_init_section(def->section->name))
		return why_missing(target, func->old_name);
	if (!(def->section->hdr.sh_flags & SHF_EXECINSTR))
		return format("it is no function, but in %s", def->section->name);
	if (!has_ftrace_site(target, def))
		return format("ftrace cannot hook it: replace its callers");
	return NULL;
}

static void list_positions(const struct target *target, const struct table_func *func)
{
	const struct definition *def;
	size_t n = target_find(target, func->old_name, &def);

	for (size_t i = 0; n > 1 && i < n && i < NAMES_SHOWN; i++)
		note("  .old_sympos = %zu  in %s%s%s", i + 1, def[i].section->name,
		     def[i].file ? " of " : "", def[i].file ?: "");
}

static void check_clone(const struct link *link, const struct table_func *func,
			const struct target *target, const struct definition *clone)
{
	AUTO(strings_free) struct strings callers = {};
	AUTO_FREE char *left = NULL;

	/* A name without a suffix is the original function, which any code may call. */
	if (!strchr(clone->name, '.') || find_callers(target, clone, &callers) == UNKNOWN) {
		link_warn(link, "'%s' of %s has old code in '%s' too, which stays in use: replace the callers of that",
			  func->old_name, func->object, clone->name);
		return;
	}
	left = format_unpatched(link, func, &callers);
	if (left)
		link_warn(link, "'%s' of %s has old code in '%s' too, which stays in use: replace its callers: %s",
			  func->old_name, func->object, clone->name, left);
}

static void check_clones(const struct link *link, const struct table_func *func)
{
	struct kernel_symbol old = link_old_function(link, func);

	/*
	 * A .part function is the split-off tail that the other copies call, so they get the fix.
	 */
	if (strstr(func->old_name, ".part."))
		return;
	for (const struct definition *variant = NULL;
	     (variant = next_variant(old.target, func->old_name, variant));) {
		bool alias = variant->section == old.def->section &&
			     variant->sym->st_value == old.def->sym->st_value;

		if (!alias && !link_replaces(link, func->object, variant->name) &&
		    may_share_file(old.target, old.def, variant) &&
		    may_share_file(old.target, variant, old.def))
			check_clone(link, func, old.target, variant);
	}
}

int check_replaced(const struct link *link)
{
	int status = ST_OK;

	for (size_t i = 0; link->tables.funcs_known && i < link->tables.nfuncs; i++) {
		const struct table_func *func = &link->tables.funcs[i];
		const struct target *target = kernel_target(link->kernel, func->object);
		AUTO_FREE char *error = target ? why_not_replaceable(target, func) : NULL;

		if (!target)
			continue;
		if (!error) {
			check_clones(link, func);
			continue;
		}
		/*
		 * Only warn if the file is stripped or has no build ID: the module that gets loaded
		 * may then be the unstripped file, or another build.
		 */
		if (is_stripped(&target->image))
			link_warn(link, "cannot replace '%s' of %s if that is loaded from %s, which is stripped of its static symbols",
				  func->old_name, func->object, target->image.path);
		else if (target->image.build_id)
			status = fail(ST_UNRESOLVED, "%s: cannot replace '%s' of %s: %s",
				      link->patch->path, func->old_name, func->object, error);
		else
			link_warn(link, "cannot replace '%s' in this build of %s: %s",
				  func->old_name, func->object, error);
		if (!link_old_function(link, func).def)
			list_positions(target, func);
	}
	return status;
}
