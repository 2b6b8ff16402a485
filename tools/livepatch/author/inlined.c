// SPDX-License-Identifier: GPL-2.0
/* The DWARF is read by a separate program, klpctl-inlines, so that klpctl needs no libdw. */
#include <string.h>

#include "author/inlined.h"
#include "author/replaced.h"
#include "base/blob.h"
#include "base/memory.h"
#include "base/run.h"

#define PROGRAM "klpctl-inlines"

/* Return the index in @target of the symbol that @func replaces, as a string; or NULL. */
static char *symbol_index_text(const struct link *link, const struct table_func *func,
			       const struct target *target)
{
	struct kernel_symbol old = link_old_function(link, func);

	return old.target == target ? format("%td", old.def->sym - target->image.syms) : NULL;
}

/* The init code of vmlinux never runs again, so an inlined copy in it does not matter. */
static bool is_vmlinux_init_code(const struct target *target, const char *name)
{
	const struct definition *def;

	return !strcmp(target->image.name, VMLINUX) && target_find(target, name, &def) == 1 &&
	       is_init_section(def->section->name);
}

static void warn_of_inlined(const struct link *link, const struct table_func *func,
			    const struct target *target, const char *answer)
{
	AUTO(strings_free) struct strings callers = {};
	AUTO_FREE char *number = symbol_index_text(link, func, target);
	AUTO_FREE char *copy = format("%s", number ? answer : "");
	AUTO_FREE char *left = NULL;

	for (char *rest = copy, *line; number && (line = strsep(&rest, "\n"));)
		if (!strcmp(strsep(&line, " "), number) && line &&
		    !is_vmlinux_init_code(target, line))
			strings_add(&callers, line);
	left = format_unpatched(link, func, &callers);
	if (left)
		link_warn(link, "'%s' of %s is also inlined, and those copies stay in use: replace %s too",
			  func->old_name, func->object, left);
}

static void check_object(const struct link *link, const struct target *target, const char *program)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob answer = {};

	strings_add(&argv, program ?: PROGRAM);
	strings_add(&argv, target->image.path);
	for (size_t i = 0; i < link->tables.nfuncs; i++) {
		AUTO_FREE char *number = symbol_index_text(link, &link->tables.funcs[i], target);

		if (number)
			strings_add(&argv, number);
	}
	if (argv.n == 2)
		return;
	if (!program)
		link_warn(link,
			  "inlined copies in %s were not looked for: install klpctl-inlines beside klpctl",
			  target->image.name);
	else if (run_program(&argv, NULL, &answer))
		link_warn(link,
			  "inlined copies in %s were not looked for: " PROGRAM " failed: %.*s",
			  target->image.name, (int)strcspn(answer.data, "\n"), answer.data);
	else
		for (size_t i = 0; i < link->tables.nfuncs; i++)
			warn_of_inlined(link, &link->tables.funcs[i], target, answer.data);
}

void check_inlined(const struct link *link)
{
	AUTO_FREE char *program = program_beside(PROGRAM);

	for (size_t i = 0; link->tables.funcs_known && i < link->objects.n; i++) {
		const struct target *target = kernel_target(link->kernel, link->objects.v[i]);

		if (target && image_section(&target->image, ".debug_info"))
			check_object(link, target, program);
	}
}
