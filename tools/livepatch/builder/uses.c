// SPDX-License-Identifier: GPL-2.0
/* Search a file's relocations if it has them, and otherwise its bytes. */
#include <fcntl.h>
#include <gelf.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "builder/uses.h"

/* Name prefixes of sections that only describe code. Nothing is called through them. */
static const char * const metadata_sections[] = {
	".export_symbol", "___ksymtab", "__ksymtab", "___kcrctab", "__kcrctab", ".discard", ".orc_",
	"__mcount_loc", "__patchable_function_entries", "__bug_table", "__ex_table", "__jump_table",
	".altinstructions", ".smp_locks", ".static_call_sites", ".retpoline_sites", ".return_sites",
	".call_sites", ".ibt_endbr_seal", ".cfi_sites", ".BTF", ".notes",
};

/* The start and end symbols of such tables that the linker merges into other sections. */
static const char * const metadata_bounds[][2] = {
	{ "__start_mcount_loc", "__stop_mcount_loc" },
	{ "__start___jump_table", "__stop___jump_table" },
	{ "__start_static_call_sites", "__stop_static_call_sites" },
};

static bool can_hold_a_use(const struct section *sec)
{
	for (size_t i = 0; i < ARRAY_SIZE(metadata_sections); i++)
		if (after_prefix(sec->name, metadata_sections[i]))
			return false;
	return sec->hdr.sh_flags & SHF_ALLOC;
}

static bool table_has(const Elf_Data *table, const struct strings *names)
{
	for (size_t i = 0; table && table->d_buf && i < names->n; i++)
		if (memmem(table->d_buf, table->d_size, names->v[i], strlen(names->v[i]) + 1))
			return true;
	return !table;
}

bool file_may_use(const char *path, const struct strings *names)
{
	AUTO(close_at) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	Elf *elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
	size_t nsecs = 0;
	bool may = !elf || elf_getshdrnum(elf, &nsecs) || !nsecs;
	GElf_Shdr hdr;

	for (size_t i = 1; !may && i < nsecs; i++)
		may = !gelf_getshdr(elf_getscn(elf, i), &hdr) ||
		      (hdr.sh_type == SHT_SYMTAB &&
		       table_has(elf_rawdata(elf_getscn(elf, hdr.sh_link), NULL), names));
	elf_end(elf);
	return may;
}

static int32_t word_at(const struct section *sec, uint64_t offset)
{
	int32_t word;

	memcpy(&word, sec->data + offset, sizeof(word));
	return word;
}

static void add_use(struct uses *found, size_t section, uint64_t offset)
{
	*APPEND(found->v, found->n) = (struct use){ section, offset };
}

void find_uses_by_name(const struct image *image, const struct strings *names,
		       struct uses *found)
{
	AUTO_FREE bool *wanted = xzalloc(image->nsyms * sizeof(*wanted));

	for (size_t i = 1; i < image->nsyms; i++) {
		const Elf64_Sym *sym = &image->syms[i];

		wanted[i] = ELF64_ST_BIND(sym->st_info) != STB_LOCAL &&
			    strings_have(names, symbol_name(image, sym));
		if (wanted[i] && symbol_section(image, sym))
			add_use(found, sym->st_shndx, sym->st_value);
	}
	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++) {
		if (!nr_relas(sec) || !can_hold_a_use(&image->secs[sec->hdr.sh_info]))
			continue;
		for (size_t i = 0; i < nr_relas(sec); i++)
			if (wanted[ELF64_R_SYM(rela_at(sec, i)->r_info)])
				add_use(found, sec->hdr.sh_info, rela_at(sec, i)->r_offset);
	}
}

static bool is_in_metadata(const struct target *vmlinux, uint64_t address)
{
	const struct definition *start, *stop;

	for (size_t i = 0; i < ARRAY_SIZE(metadata_bounds); i++)
		if (target_find(vmlinux, metadata_bounds[i][0], &start) &&
		    target_find(vmlinux, metadata_bounds[i][1], &stop) &&
		    address >= start->sym->st_value && address < stop->sym->st_value)
			return true;
	return false;
}

static bool add_address(const struct image *image, uint64_t address, struct uses *found)
{
	for (size_t i = 1; i < image->nsecs; i++) {
		const Elf64_Shdr *hdr = &image->secs[i].hdr;

		if ((hdr->sh_flags & SHF_ALLOC) && address - hdr->sh_addr < hdr->sh_size) {
			add_use(found, i, address - hdr->sh_addr);
			return true;
		}
	}
	return false;
}

/* If @address is in an alternative's replacement, add the place that it is copied to instead. */
static bool add_alternative(const struct image *image, uint64_t address, struct uses *found)
{
	const struct alternative_format *format = &image->machine->alternative;
	const struct section *table = image_section(image, ".altinstructions");
	bool added = false;

	if (!table || !table->data)
		return false;
	for (uint64_t at = 0; at + format->size <= table->hdr.sh_size; at += format->size) {
		uint64_t entry = table->hdr.sh_addr + at;
		uint64_t code = entry + ALT_REPLACEMENT_AT +
				word_at(table, at + ALT_REPLACEMENT_AT);

		if (address - code < (uint8_t)table->data[at + format->new_length_at])
			added |= add_address(image, entry + word_at(table, at), found);
	}
	return added;
}

/* True if the bytes at @offset may be an instruction, pointer or relative pointer to @address. */
static bool may_refer_to(const struct arch *arch, const struct section *sec, uint64_t offset,
			 uint64_t address)
{
	uint64_t from = sec->hdr.sh_addr + offset;
	int64_t word = word_at(sec, offset);

	if (sec->hdr.sh_flags & SHF_EXECINSTR &&
	    arch->may_refer_to(code_of(sec), sec->hdr.sh_addr, offset, address))
		return true;
	/* Accept a relative pointer in code sections too on arm64, whose vmlinux has data there. */
	if (from + word == address && (arch->step > 1 || !(sec->hdr.sh_flags & SHF_EXECINSTR)))
		return !(from % sizeof(int32_t));
	return offset + sizeof(address) <= sec->hdr.sh_size &&
	       !memcmp(sec->data + offset, &address, sizeof(address));
}

void find_uses_by_address(const struct arch *arch, const struct target *vmlinux, uint64_t address,
			  struct uses *found)
{
	const struct image *image = &vmlinux->image;

	add_address(image, address, found);
	for (size_t i = 1; i < image->nsecs; i++) {
		const struct section *sec = &image->secs[i];

		if (!sec->data || !can_hold_a_use(sec))
			continue;
		for (uint64_t at = 0; at + sizeof(int32_t) <= sec->hdr.sh_size; at++) {
			if (!may_refer_to(arch, sec, at, address) ||
			    is_in_metadata(vmlinux, sec->hdr.sh_addr + at))
				continue;
			if (!add_alternative(image, sec->hdr.sh_addr + at, found))
				add_use(found, i, at);
		}
	}
}

void uses_free(struct uses *found)
{
	free(found->v);
	*found = (struct uses){};
}
