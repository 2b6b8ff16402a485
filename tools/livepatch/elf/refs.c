// SPDX-License-Identifier: GPL-2.0
/* Collect a module's relocations and symbols, and sort them by place. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "elf/refs.h"

static int compare_refs(const void *a, const void *b)
{
	const struct ref *x = a, *y = b;

	return (x->from > y->from) - (x->from < y->from);
}

void sort_refs(struct ref *refs, size_t n)
{
	if (n)
		qsort(refs, n, sizeof(*refs), compare_refs);
}

size_t count_before(const struct ref *refs, size_t n, uint64_t place)
{
	size_t low = 0;

	while (low < n) {
		size_t middle = low + (n - low) / 2;

		if (refs[middle].from < place)
			low = middle + 1;
		else
			n = middle;
	}
	return low;
}

const struct ref *range_around(const struct ref *ranges, size_t n, uint64_t place)
{
	size_t i = count_before(ranges, n, place + 1);

	return i && place < ranges[i - 1].to ? &ranges[i - 1] : NULL;
}

bool next_branch(const struct image *image, const struct section *sec, uint64_t *at, uint64_t end,
		 uint64_t *to)
{
	const struct code code = { code_of(sec).bytes, end };

	if (!sec->data || end > sec->hdr.sh_size)
		return false;
	while (*at < end) {
		int64_t distance = image->machine->branch_at(code, *at);

		*to = (*at)++ + distance;
		/* A displacement of zero is an operand that a relocation has yet to fill in. */
		if (distance && *to < sec->hdr.sh_size)
			return true;
	}
	return false;
}

bool is_entry_of(const struct image *image, const Elf64_Sym *sym, uint64_t offset)
{
	/* On ppc64, a caller with the same TOC enters after the code that sets up the TOC. */
	uint64_t local = image->machine->toc ? PPC64_LOCAL_ENTRY_OFFSET(sym->st_other) : 0;

	return !offset || offset == local;
}

static void add_ref(struct refs *refs, const struct image *image, size_t section,
		    const Elf64_Rela *rela)
{
	const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];
	const struct section *sec = &image->secs[section];
	uint64_t offset = sym->st_value + rela->r_addend;
	const struct machine *machine = image->machine;
	struct ref *ref = APPEND(refs->v, refs->n);

	ref->from = PLACE(section, rela->r_offset);
	ref->sym = sym;
	if (sec->hdr.sh_flags & SHF_EXECINSTR) {
		ref->branch = machine->is_branch(code_of(sec), rela);
		offset += machine->bias ? machine->bias(code_of(sec), rela) : 0;
	}
	if (symbol_section(image, sym))
		ref->to = PLACE(sym->st_shndx, offset);
}

/* Make each reference to a TOC entry point to the target of that entry instead. */
static void look_through_toc(const struct image *image, struct refs *refs)
{
	const char *name = image->machine->toc;
	const struct section *toc = name ? image_section(image, name) : NULL;

	for (struct ref *ref = refs->v; toc && ref < refs->v + refs->n; ref++) {
		size_t i = count_before(refs->v, refs->n, ref->to);

		if (ref->to >> OFFSET_BITS != (size_t)(toc - image->secs) || i == refs->n ||
		    refs->v[i].from != ref->to)
			continue;
		ref->sym = refs->v[i].sym;
		ref->to = refs->v[i].to;
	}
}

void refs_read(const struct image *image, struct refs *refs)
{
	*refs = (struct refs){};
	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++)
		if (nr_relas(sec) && image->secs[sec->hdr.sh_info].hdr.sh_flags & SHF_ALLOC)
			for (size_t i = 0; i < nr_relas(sec); i++)
				add_ref(refs, image, sec->hdr.sh_info, rela_at(sec, i));
	for (const Elf64_Sym *sym = image->syms; sym < image->syms + image->nsyms; sym++)
		if (sym->st_size && symbol_section(image, sym))
			*APPEND(refs->symbols, refs->nsymbols) = (struct ref){
				.from = PLACE(sym->st_shndx, sym->st_value),
				.to = PLACE(sym->st_shndx, sym->st_value + sym->st_size),
				.sym = sym,
			};
	sort_refs(refs->v, refs->n);
	sort_refs(refs->symbols, refs->nsymbols);
	look_through_toc(image, refs);
}

void refs_free(struct refs *refs)
{
	free(refs->v);
	free(refs->symbols);
}
