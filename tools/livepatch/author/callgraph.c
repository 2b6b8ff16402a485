// SPDX-License-Identifier: GPL-2.0
/* A graph of the patch's functions and variables, walked from a symbol back to the entries. */
#include <string.h>

#include "author/callgraph.h"
#include "base/memory.h"

static void add_use(struct reach *reach, const Elf64_Sym *used, const Elf64_Sym *user)
{
	*APPEND(reach->uses, reach->nuses) =
		(struct ref){ used - reach->patch->syms, user - reach->patch->syms };
}

static void add_relocations(struct reach *reach, const struct tables *tables)
{
	const struct refs *refs = &reach->refs;

	for (const struct ref *ref = refs->v; ref < refs->v + refs->n; ref++) {
		const struct ref *user = symbol_around(refs, ref->from);
		const struct ref *used = symbol_around(refs, ref->to);

		/* These two point to every entry, but who has their address calls none. */
		if (user && user->sym != tables->patch &&
		    strcmp(symbol_name(reach->patch, user->sym), "__this_module"))
			add_use(reach, (used ?: ref)->sym, user->sym);
	}
}

static void add_calls(struct reach *reach, const struct ref *user)
{
	const struct section *sec = symbol_section(reach->patch, user->sym);
	uint64_t at = OFFSET(user->from), to;

	while (sec->hdr.sh_flags & SHF_EXECINSTR &&
	       next_branch(reach->patch, sec, &at, OFFSET(user->to), &to)) {
		const struct ref *used =
			symbol_around(&reach->refs, PLACE(user->sym->st_shndx, to));

		if (used && is_entry_of(reach->patch, used->sym, to - OFFSET(used->from)))
			add_use(reach, used->sym, user->sym);
	}
}

static void add_entry(struct reach *reach, const char *object, const struct table_func *func,
		      const Elf64_Sym *code)
{
	/* Of a function's aliases, the graph knows one. */
	const struct ref *range =
		code ? symbol_around(&reach->refs, PLACE(code->st_shndx, code->st_value)) : NULL;

	if (range)
		*APPEND(reach->entries, reach->nentries) =
			(struct entry){ object, func, range->sym };
}

void reach_begin(struct reach *reach, const struct link *link)
{
	const struct tables *tables = &link->tables;
	const struct image *patch = link->patch;

	*reach = (struct reach){ .patch = patch };
	refs_read(patch, &reach->refs);
	if (!tables->funcs_known)
		return;
	add_relocations(reach, tables);
	for (size_t i = 0; i < reach->refs.nsymbols; i++)
		add_calls(reach, &reach->refs.symbols[i]);
	sort_refs(reach->uses, reach->nuses);

	for (size_t i = 0; i < tables->nfuncs; i++)
		add_entry(reach, tables->funcs[i].object, &tables->funcs[i], tables->funcs[i].code);
	for (size_t i = 0; i < tables->ncallbacks; i++)
		add_entry(reach, tables->callbacks[i].object, NULL, tables->callbacks[i].code);
	for (const Elf64_Sym *sym = patch->syms; sym < patch->syms + patch->nsyms; sym++)
		if (!strcmp(symbol_name(patch, sym), "init_module") ||
		    !strcmp(symbol_name(patch, sym), "cleanup_module"))
			add_entry(reach, NULL, NULL, sym);
}

void reach_end(struct reach *reach)
{
	refs_free(&reach->refs);
	free(reach->uses);
	free(reach->entries);
}

struct entries reach_entries(const struct reach *reach, size_t index)
{
	AUTO_FREE bool *leads = xzalloc(reach->patch->nsyms);
	AUTO_FREE size_t *queue = NULL;
	struct entries entries = {};
	size_t n = 0;

	leads[index] = true;
	*APPEND(queue, n) = index;
	for (size_t done = 0; done < n; done++) {
		size_t i = count_before(reach->uses, reach->nuses, queue[done]);

		for (; i < reach->nuses && reach->uses[i].from == queue[done]; i++) {
			if (!leads[reach->uses[i].to])
				*APPEND(queue, n) = reach->uses[i].to;
			leads[reach->uses[i].to] = true;
		}
	}
	for (size_t i = 0; i < reach->nentries; i++)
		if (leads[reach->entries[i].code - reach->patch->syms])
			*APPEND(entries.v, entries.n) = &reach->entries[i];
	return entries;
}

void entries_free(struct entries *entries)
{
	free(entries->v);
}
