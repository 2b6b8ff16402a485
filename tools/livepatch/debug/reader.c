// SPDX-License-Identifier: GPL-2.0
/* libdw applies no relocations, so it is given a copy of the file with them applied. */
#include <dwarf.h>
#include <gelf.h>
#include <string.h>

#include "base/text.h"
#include "debug/reader.h"

static const char *apply(const struct image *image, const Elf64_Rela *rela, Elf_Data *data)
{
	const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];
	const struct section *sec = symbol_section(image, sym);
	uint64_t value = sym->st_value + rela->r_addend;
	size_t size;

	switch (ELF64_R_TYPE(rela->r_info)) {
	case R_X86_64_64:
	case R_AARCH64_ABS64:
		if (sec && !after_prefix(sec->name, ".debug_"))
			value = place_of(sym->st_shndx, value);
		size = 8;
		break;
	case R_X86_64_32:
	case R_AARCH64_ABS32:
		size = 4;
		break;
	default:
		return NULL;
	}
	if (rela->r_offset > data->d_size || size > data->d_size - rela->r_offset)
		return "a relocation lies outside its section";
	machine_set_number(image->machine, (char *)data->d_buf + rela->r_offset, size, value);
	return NULL;
}

static const char *relocate(Elf *elf, const struct image *image, const struct section *relas)
{
	const struct section *sec = &image->secs[relas->hdr.sh_info];
	Elf_Scn *scn = elf_getscn(elf, relas->hdr.sh_info);
	const char *error = NULL;
	Elf_Data *data;

	if (!sec->data || !after_prefix(sec->name, ".debug_"))
		return NULL;
	if ((sec->hdr.sh_flags & SHF_COMPRESSED) && elf_compress(scn, 0, 0) < 0)
		return elf_errmsg(-1);
	data = elf_getdata(scn, NULL);
	if (!data)
		return elf_errmsg(-1);
	for (size_t i = 0; !error && i < nr_relas(relas); i++)
		error = apply(image, rela_at(relas, i), data);
	return error;
}

/* A linked file needs no copy, unless libelf must modify it to decompress a section. */
static bool needs_a_copy(const struct image *image)
{
	for (size_t i = 1; i < image->nsecs; i++)
		if (image->secs[i].hdr.sh_flags & SHF_COMPRESSED)
			return true;
	return image->hdr.e_type == ET_REL;
}

const char *reader_open(struct reader *reader, const struct image *image)
{
	const char *error = NULL;

	*reader = (struct reader){};
	if (needs_a_copy(image))
		blob_add(&reader->copy, image->file.data, image->file.size);
	reader->elf = elf_memory(reader->copy.data ?: image->file.data, image->file.size);
	if (!reader->elf)
		return elf_errmsg(-1);
	for (size_t i = 1; !error && image->hdr.e_type == ET_REL && i < image->nsecs; i++)
		if (nr_relas(&image->secs[i]))
			error = relocate(reader->elf, image, &image->secs[i]);
	if (error)
		return error;
	reader->dwarf = dwarf_begin_elf(reader->elf, DWARF_C_READ, NULL);
	return reader->dwarf ? NULL : dwarf_errmsg(-1);
}

void reader_close(struct reader *reader)
{
	dwarf_end(reader->dwarf);
	elf_end(reader->elf);
	blob_free(&reader->copy);
	*reader = (struct reader){};
}

bool next_child(Dwarf_Die *parent, Dwarf_Die *child)
{
	return !(child->addr ? dwarf_siblingof(child, child) : dwarf_child(parent, child));
}

bool next_unit(const struct reader *reader, Dwarf_Die *unit)
{
	Dwarf_CU *next;

	return reader->dwarf &&
	       !dwarf_get_units(reader->dwarf, unit->cu, &next, NULL, NULL, unit, NULL) && unit->cu;
}

Dwarf_Die *die_follow(Dwarf_Die *die, unsigned int attribute, Dwarf_Die *result)
{
	Dwarf_Attribute attr;

	return dwarf_formref_die(dwarf_attr_integrate(die, attribute, &attr), result);
}

int64_t die_number(Dwarf_Die *die, unsigned int attribute, int64_t otherwise)
{
	Dwarf_Attribute attr;
	Dwarf_Word value;

	if (dwarf_formudata(dwarf_attr_integrate(die, attribute, &attr), &value))
		return otherwise;
	return value;
}

bool die_address(Dwarf_Die *die, uint64_t *address)
{
	Dwarf_Attribute attr;
	Dwarf_Block block;

	if (dwarf_tag(die) != DW_TAG_variable ||
	    dwarf_formblock(dwarf_attr(die, DW_AT_location, &attr), &block) ||
	    block.length != 1 + sizeof(*address) || block.data[0] != DW_OP_addr)
		return false;
	memcpy(address, block.data + 1, sizeof(*address));
	return true;
}
