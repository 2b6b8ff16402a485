// SPDX-License-Identifier: GPL-2.0
/*
 * Build the graph of a patch's functions and variables, and walk it from a symbol to the entries.
 */
#include <string.h>

#include "author/callgraph.h"
#include "base/memory.h"

static void add_use(struct callgraph *graph, const Elf64_Sym *used, const Elf64_Sym *user)
{
	*APPEND(graph->uses, graph->nuses) =
		(struct ref){ used - graph->patch->syms, user - graph->patch->syms };
}

static void add_relocations(struct callgraph *graph, const struct tables *tables)
{
	const struct refs *refs = &graph->refs;

	for (const struct ref *ref = refs->v; ref < refs->v + refs->n; ref++) {
		const struct ref *user = symbol_around(refs, ref->from);
		const struct ref *used = symbol_around(refs, ref->to);

		/*
		 * Skip the klp_patch and __this_module. They point to every entry, but code that
		 * takes their address does not call those entries.
		 */
		if (user && user->sym != tables->patch &&
		    strcmp(symbol_name(graph->patch, user->sym), "__this_module"))
			add_use(graph, (used ?: ref)->sym, user->sym);
	}
}

static void add_calls(struct callgraph *graph, const struct ref *user)
{
	const struct section *sec = symbol_section(graph->patch, user->sym);
	uint64_t at = OFFSET(user->from), to;

	while (sec->hdr.sh_flags & SHF_EXECINSTR &&
	       next_branch(graph->patch, sec, &at, OFFSET(user->to), &to)) {
		const struct ref *used =
			symbol_around(&graph->refs, PLACE(user->sym->st_shndx, to));

		if (used && is_entry_of(graph->patch, used->sym, to - OFFSET(used->from)))
			add_use(graph, used->sym, user->sym);
	}
}

static void add_entry(struct callgraph *graph, const char *object, const struct table_func *func,
		      const Elf64_Sym *code)
{
	/* The graph has one symbol for each function, so map an alias to that symbol. */
	const struct ref *range =
		code ? symbol_around(&graph->refs, PLACE(code->st_shndx, code->st_value)) : NULL;

	if (range)
		*APPEND(graph->entries, graph->nentries) =
			(struct entry){ object, func, range->sym };
}

void callgraph_build(struct callgraph *graph, const struct link *link)
{
	const struct tables *tables = &link->tables;
	const struct image *patch = link->patch;

	*graph = (struct callgraph){ .patch = patch };
	refs_read(patch, &graph->refs);
	if (!tables->funcs_known)
		return;
	add_relocations(graph, tables);
	for (size_t i = 0; i < graph->refs.nsymbols; i++)
		add_calls(graph, &graph->refs.symbols[i]);
	sort_refs(graph->uses, graph->nuses);

	for (size_t i = 0; i < tables->nfuncs; i++)
		add_entry(graph, tables->funcs[i].object, &tables->funcs[i], tables->funcs[i].code);
	for (size_t i = 0; i < tables->ncallbacks; i++)
		add_entry(graph, tables->callbacks[i].object, NULL, tables->callbacks[i].code);
	for (const Elf64_Sym *sym = patch->syms; sym < patch->syms + patch->nsyms; sym++)
		if (!strcmp(symbol_name(patch, sym), "init_module") ||
		    !strcmp(symbol_name(patch, sym), "cleanup_module"))
			add_entry(graph, NULL, NULL, sym);
}

void callgraph_free(struct callgraph *graph)
{
	refs_free(&graph->refs);
	free(graph->uses);
	free(graph->entries);
}

struct entries entries_reaching(const struct callgraph *graph, size_t index)
{
	AUTO_FREE bool *leads = xzalloc(graph->patch->nsyms);
	AUTO_FREE size_t *queue = NULL;
	struct entries entries = {};
	size_t n = 0;

	leads[index] = true;
	*APPEND(queue, n) = index;
	for (size_t done = 0; done < n; done++) {
		size_t i = count_before(graph->uses, graph->nuses, queue[done]);

		for (; i < graph->nuses && graph->uses[i].from == queue[done]; i++) {
			if (!leads[graph->uses[i].to])
				*APPEND(queue, n) = graph->uses[i].to;
			leads[graph->uses[i].to] = true;
		}
	}
	for (size_t i = 0; i < graph->nentries; i++)
		if (leads[graph->entries[i].code - graph->patch->syms])
			*APPEND(entries.v, entries.n) = &graph->entries[i];
	return entries;
}

void entries_free(struct entries *entries)
{
	free(entries->v);
}
