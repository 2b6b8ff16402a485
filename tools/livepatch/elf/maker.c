// SPDX-License-Identifier: GPL-2.0
/*
 * A section's handle is its index in the file. Symbols are renumbered when the file is written,
 * because ELF requires the local ones to come first.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "elf/maker.h"

struct made_section {
	char *name;
	struct out_section osec;
	struct blob relas;
	size_t symbol;
};

struct made_symbol {
	char *name;
	Elf64_Sym sym;
	size_t index;
};

size_t maker_define(struct maker *maker, const char *name, unsigned char info, size_t section,
		    uint64_t offset, uint64_t size)
{
	*APPEND(maker->symbols, maker->nsymbols) = (struct made_symbol){
		format("%s", name),
		{ .st_info = info, .st_shndx = section, .st_value = offset, .st_size = size },
	};
	return maker->nsymbols;
}

size_t maker_import(struct maker *maker, const char *name)
{
	void **slot = map_slot(&maker->imports, name);

	if (!*slot)
		*slot = (void *)maker_define(maker, name, ELF64_ST_INFO(STB_GLOBAL, STT_NOTYPE),
					     SHN_UNDEF, 0, 0);
	return (size_t)*slot;
}

size_t maker_section(struct maker *maker, const char *name, uint64_t flags)
{
	size_t i = 0;

	while (i < maker->nsections && strcmp(maker->sections[i].name, name))
		i++;
	if (i == maker->nsections)
		*APPEND(maker->sections, maker->nsections) = (struct made_section){
			.name = format("%s", name),
			.osec.hdr.sh_type = strcmp(name, ".bss") ? SHT_PROGBITS : SHT_NOBITS,
			.osec.hdr.sh_addralign = 1,
			.symbol = maker_define(maker, "", STT_SECTION, i + 1, 0, 0),
		};
	maker->sections[i].osec.hdr.sh_flags |= flags;
	return i + 1;
}

size_t maker_section_symbol(const struct maker *maker, size_t section)
{
	return maker->sections[section - 1].symbol;
}

char *maker_data(struct maker *maker, size_t section)
{
	return maker->sections[section - 1].osec.data.data;
}

void maker_align(struct maker *maker, size_t section, uint64_t align)
{
	Elf64_Shdr *hdr = &maker->sections[section - 1].osec.hdr;

	if (hdr->sh_addralign < align)
		hdr->sh_addralign = align;
}

uint64_t maker_put(struct maker *maker, size_t section, const void *data, size_t size,
		   uint64_t align)
{
	struct out_section *osec = &maker->sections[section - 1].osec;
	uint64_t gap = -osec->hdr.sh_size & (align - 1), at = osec->hdr.sh_size + gap;

	maker_align(maker, section, align);
	osec->hdr.sh_size = at + size;
	if (osec->hdr.sh_type == SHT_PROGBITS && gap + size) {
		AUTO_FREE char *bytes = xzalloc(gap + size);

		memset(bytes, osec->hdr.sh_flags & SHF_EXECINSTR ? maker->filler : 0, gap);
		if (data)
			memcpy(bytes + gap, data, size);
		blob_add(&osec->data, bytes, gap + size);
	}
	return at;
}

void maker_relocate(struct maker *maker, size_t section, uint64_t at, uint32_t type, size_t symbol,
		    int64_t addend)
{
	Elf64_Rela rela = { at, ELF64_R_INFO(symbol, type), addend };

	blob_add(&maker->sections[section - 1].relas, &rela, sizeof(rela));
}

static uint32_t add_string(struct blob *table, const char *text)
{
	size_t at = table->size;

	blob_add(table, text, strlen(text) + 1);
	return at;
}

static void list_symbols(struct maker *maker, struct out_section *symtab, struct blob *names,
			 bool local)
{
	for (struct made_symbol *s = maker->symbols; s < maker->symbols + maker->nsymbols; s++) {
		if ((ELF64_ST_BIND(s->sym.st_info) == STB_LOCAL) != local)
			continue;
		s->index = symtab->data.size / sizeof(s->sym);
		s->sym.st_name = *s->name ? add_string(names, s->name) : 0;
		blob_add(&symtab->data, &s->sym, sizeof(s->sym));
	}
}

static struct out_section make_rela_section(const struct maker *maker, size_t section,
					    struct blob *names)
{
	const struct made_section *sec = &maker->sections[section - 1];
	AUTO_FREE char *name = format(".rela%s", sec->name);
	Elf64_Rela *relas = (Elf64_Rela *)sec->relas.data;

	for (size_t i = 0; i < sec->relas.size / sizeof(*relas); i++) {
		size_t symbol = ELF64_R_SYM(relas[i].r_info);

		relas[i].r_info = ELF64_R_INFO(symbol ? maker->symbols[symbol - 1].index : 0,
					       ELF64_R_TYPE(relas[i].r_info));
	}
	return (struct out_section){
		{ add_string(names, name), SHT_RELA, SHF_INFO_LINK, .sh_link = maker->nsections + 1,
		  .sh_info = section, .sh_addralign = 8, .sh_entsize = sizeof(*relas) },
		sec->relas,
	};
}

static void maker_reset(struct maker *maker)
{
	for (size_t i = 0; i < maker->nsections; i++)
		free(maker->sections[i].name);
	for (size_t i = 0; i < maker->nsymbols; i++)
		free(maker->symbols[i].name);
	free(maker->sections);
	free(maker->symbols);
	map_free(&maker->imports);
	*maker = (struct maker){};
}

/* Symbols and sections share one string table. */
int maker_finish(struct maker *maker, const Elf64_Ehdr *model, struct blob *file)
{
	AUTO_FREE struct out_section *secs = xzalloc((2 * maker->nsections + 3) * sizeof(*secs));
	struct out_section *symtab = &secs[maker->nsections + 1], *strtab = symtab + 1;
	struct blob *names = &strtab->data;
	size_t n = maker->nsections + 3;
	Elf64_Ehdr hdr = *model;
	int status;

	add_string(names, "");
	strtab->hdr = (Elf64_Shdr){ add_string(names, ".strtab"), SHT_STRTAB, .sh_addralign = 1 };
	symtab->hdr = (Elf64_Shdr){
		add_string(names, ".symtab"), SHT_SYMTAB, .sh_link = strtab - secs,
		.sh_addralign = 8, .sh_entsize = sizeof(Elf64_Sym),
	};
	blob_add(&symtab->data, &(Elf64_Sym){}, sizeof(Elf64_Sym));
	list_symbols(maker, symtab, names, true);
	symtab->hdr.sh_info = symtab->data.size / sizeof(Elf64_Sym);
	list_symbols(maker, symtab, names, false);
	for (size_t i = 1; i <= maker->nsections; i++) {
		secs[i] = maker->sections[i - 1].osec;
		secs[i].hdr.sh_name = add_string(names, maker->sections[i - 1].name);
		if (maker->sections[i - 1].relas.size)
			secs[n++] = make_rela_section(maker, i, names);
	}
	hdr.e_shstrndx = strtab - secs;
	status = write_elf("the patch's code", &hdr, secs, n, file);
	while (n)
		blob_free(&secs[--n].data);
	maker_reset(maker);
	return status;
}
