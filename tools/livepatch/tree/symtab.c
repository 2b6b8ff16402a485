// SPDX-License-Identifier: GPL-2.0
/* kallsyms has only an address and a letter for each name. The rest of a symbol follows here. */
#include <ctype.h>
#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "elf/writer.h"
#include "tree/symtab.h"

/* Return the section that holds @address; or else the last one before it, as for an end label. */
static size_t section_at(const struct image *vmlinux, uint64_t address)
{
	size_t best = 0;

	for (size_t i = 1; i < vmlinux->nsecs; i++) {
		const Elf64_Shdr *hdr = &vmlinux->secs[i].hdr;

		if (hdr->sh_flags & SHF_ALLOC && hdr->sh_size && hdr->sh_addr <= address &&
		    hdr->sh_addr >= vmlinux->secs[best].hdr.sh_addr)
			best = i;
	}
	return best;
}

/* Return the distance from symbol @i to @next, which has a higher address, or to @sec's end. */
static uint64_t room_of(const struct kallsyms *symbols, size_t i, size_t next,
			const struct section *sec)
{
	uint64_t start = symbols->v[i].address, end = sec->hdr.sh_addr + sec->hdr.sh_size;

	if (next < symbols->n && symbols->v[next].address < end)
		end = symbols->v[next].address;
	return end > start ? end - start : 0;
}

/*
 * Each per-CPU symbol has the letter "A", whether it is static or not. One whose name is unique is
 * all that the name can mean. Of several, none may be taken for the global one.
 */
static int binding_of(const struct kallsym *symbol, const struct map *repeated)
{
	if (symbol->type == 'W' || symbol->type == 'V')
		return STB_WEAK;
	if (symbol->type == 'A' && map_get(repeated, symbol->name))
		return STB_LOCAL;
	return isupper((unsigned char)symbol->type) ? STB_GLOBAL : STB_LOCAL;
}

/* A label of the linker script looks like any symbol. These mark the bounds of what is freed. */
static int type_of(const struct kallsym *symbol, const struct section *sec)
{
	static const char * const labels[] = {
		"_sinittext", "_einittext", "__init_begin", "__init_end",
	};

	for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
		if (!strcmp(symbol->name, labels[i]))
			return STT_NOTYPE;
	return sec->hdr.sh_flags & SHF_EXECINSTR ? STT_FUNC : STT_OBJECT;
}

static void find_repeated(const struct kallsyms *symbols, struct map *repeated)
{
	AUTO(map_free) struct map seen = {};

	for (size_t i = 0; i < symbols->n; i++) {
		void **slot = map_slot(&seen, symbols->v[i].name);

		if (*slot)
			*map_slot(repeated, symbols->v[i].name) = repeated;
		*slot = &seen;
	}
}

static size_t add_string(struct blob *table, const char *text)
{
	size_t at = table->size;

	blob_add(table, text, strlen(text) + 1);
	return at;
}

/* Append the local symbols to @table, or all the others. ELF wants the local ones first. */
static void add_symbols(const struct image *vmlinux, const struct kallsyms *symbols,
			const struct map *repeated, bool local, struct blob *table,
			struct blob *names)
{
	for (size_t i = 0, next = 0; i < symbols->n; i++) {
		const struct kallsym *symbol = &symbols->v[i];
		int binding = binding_of(symbol, repeated);
		size_t index;

		while (next < symbols->n && symbols->v[next].address <= symbol->address)
			next++;
		if (local ? binding != STB_LOCAL : binding == STB_LOCAL)
			continue;
		index = section_at(vmlinux, symbol->address);
		blob_add(table, &(Elf64_Sym) {
			.st_name = add_string(names, symbol->name),
			.st_info = ELF64_ST_INFO(binding, type_of(symbol, &vmlinux->secs[index])),
			.st_shndx = index ?: SHN_ABS,
			.st_value = symbol->address,
			.st_size = room_of(symbols, i, next, &vmlinux->secs[index]),
		}, sizeof(Elf64_Sym));
	}
}

int add_symbol_table(const struct image *vmlinux, const struct kallsyms *symbols,
		     struct blob *file)
{
	size_t n = vmlinux->nsecs;
	AUTO_FREE struct out_section *secs = xzalloc((n + 2) * sizeof(*secs));
	AUTO(blob_free) struct blob table = {}, names = {};
	AUTO(map_free) struct map repeated = {};
	const struct section *old = &vmlinux->secs[vmlinux->hdr.e_shstrndx];
	Elf64_Ehdr hdr = vmlinux->hdr;

	/* One table has the names of the sections, where they were, and those of the symbols. */
	blob_add(&names, old->data, old->hdr.sh_size);
	for (size_t i = 1; i < n; i++) {
		const struct section *sec = &vmlinux->secs[i];

		secs[i].hdr = sec->hdr;
		if (sec->data && sec->hdr.sh_flags & SHF_ALLOC)
			secs[i].data = (struct blob){ (char *)sec->data, sec->hdr.sh_size };
		if (sec->hdr.sh_type != SHT_NOBITS && sec->hdr.sh_type != SHT_NOTE)
			secs[i].hdr.sh_type = SHT_PROGBITS;
	}
	secs[n].hdr = (Elf64_Shdr){
		add_string(&names, KALLSYMS_SECTION), SHT_SYMTAB, .sh_link = n + 1,
		.sh_addralign = 8, .sh_entsize = sizeof(Elf64_Sym),
	};
	secs[n + 1].hdr = (Elf64_Shdr){ add_string(&names, ".strtab"), SHT_STRTAB };
	find_repeated(symbols, &repeated);
	blob_add(&table, &(Elf64_Sym) {}, sizeof(Elf64_Sym));
	add_symbols(vmlinux, symbols, &repeated, true, &table, &names);
	secs[n].hdr.sh_info = table.size / sizeof(Elf64_Sym);
	add_symbols(vmlinux, symbols, &repeated, false, &table, &names);
	secs[n].data = table;
	secs[n + 1].data = names;
	hdr.e_shstrndx = n + 1;
	return write_elf(vmlinux->path, &hdr, secs, n + 2, file);
}
