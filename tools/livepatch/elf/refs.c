// SPDX-License-Identifier: GPL-2.0
/* A module's relocations and symbols, sorted by place. */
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

static uint8_t byte_at(const struct section *sec, uint64_t offset)
{
	return sec->data && offset < sec->hdr.sh_size ? sec->data[offset] : 0;
}

static bool follows_branch(const struct section *sec, uint64_t operand)
{
	uint8_t opcode = byte_at(sec, operand - 1);

	return opcode == 0xe8 || opcode == 0xe9 ||
	       ((opcode & 0xf0) == 0x80 && byte_at(sec, operand - 2) == 0x0f);
}

bool next_branch(const struct section *sec, uint64_t *at, uint64_t end, uint64_t *to)
{
	int32_t distance;

	if (!sec->data || end > sec->hdr.sh_size)
		return false;
	while (*at < end && end - ++*at >= sizeof(distance)) {
		if (!follows_branch(sec, *at))
			continue;
		memcpy(&distance, sec->data + *at, sizeof(distance));
		*to = *at + sizeof(distance) + distance;
		/* Zero is the room for a relocation. */
		if (distance && *to < sec->hdr.sh_size)
			return true;
	}
	return false;
}

/* A %rip-relative operand counts from the instruction's end, past any constant that it stores. */
static unsigned int rest_of_instruction(const struct section *sec, uint64_t operand)
{
	uint8_t opcode = byte_at(sec, operand - 2);

	return 4 + (opcode == 0xc7 ? 4 : opcode == 0xc6);
}

static void add_ref(struct refs *refs, const struct image *image, size_t section,
		    const Elf64_Rela *rela)
{
	const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];
	const struct section *sec = &image->secs[section];
	uint64_t offset = sym->st_value + rela->r_addend, type = ELF64_R_TYPE(rela->r_info);
	struct ref *ref = APPEND(refs->v, refs->n);

	ref->from = PLACE(section, rela->r_offset);
	ref->sym = sym;
	if ((type == R_X86_64_PC32 || type == R_X86_64_PLT32) &&
	    sec->hdr.sh_flags & SHF_EXECINSTR) {
		ref->branch = follows_branch(sec, rela->r_offset);
		offset += ref->branch ? 4 : rest_of_instruction(sec, rela->r_offset);
	}
	if (symbol_section(image, sym))
		ref->to = PLACE(sym->st_shndx, offset);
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
}

void refs_free(struct refs *refs)
{
	free(refs->v);
	free(refs->symbols);
}
