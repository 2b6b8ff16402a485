// SPDX-License-Identifier: GPL-2.0
/* The ELF reader. The file is untrusted input, so every offset, size and index is checked. */
#include <byteswap.h>
#include <endian.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/image.h"

#define SIGNATURE_MARK		"~Module signature appended~\n"
/* The size of struct module_signature, whose last member is the length of the signature. */
#define SIGNATURE_INFO_SIZE	12
#define BUILD_ID_MAX		20

static int fail_malformed(const struct image *image, const char *what)
{
	return fail(ST_BAD_FILE, "%s: truncated or malformed: %s", image->path, what);
}

const struct section *image_section(const struct image *image, const char *name)
{
	for (size_t i = 1; i < image->nsecs; i++)
		if (!strcmp(image->secs[i].name, name))
			return &image->secs[i];
	return NULL;
}

const struct section *symbol_section(const struct image *image, const Elf64_Sym *sym)
{
	return sym->st_shndx && sym->st_shndx < image->nsecs ? &image->secs[sym->st_shndx] : NULL;
}

const char *symbol_name(const struct image *image, const Elf64_Sym *sym)
{
	return image->strtab->data + sym->st_name;
}

/* True if @sec ends with a NUL, so that no string in it can run past its end. */
static bool holds_strings(const struct section *sec)
{
	return sec->data && sec->hdr.sh_size && !sec->data[sec->hdr.sh_size - 1];
}

const char *next_string(const struct section *sec, const char *previous)
{
	const char *next;

	if (!sec || !holds_strings(sec))
		return NULL;
	next = previous ? previous + strlen(previous) : sec->data;
	while (next < sec->data + sec->hdr.sh_size && !*next)
		next++;
	return next < sec->data + sec->hdr.sh_size ? next : NULL;
}

/* Return the value of the "KEY=VALUE" string in @sec that has @key; or NULL. */
static const char *value_of(const struct section *sec, const char *key)
{
	for (const char *entry = NULL; (entry = next_string(sec, entry));) {
		const char *rest = after_prefix(entry, key);

		if (rest && *rest == '=')
			return rest + 1;
	}
	return NULL;
}

const char *image_modinfo(const struct image *image, const char *key)
{
	return value_of(image_section(image, ".modinfo"), key);
}

const char *image_linked_id(const struct image *image, const char *object)
{
	return value_of(image_section(image, BUILD_IDS_SECTION), object);
}

bool is_import(const char *name)
{
	return *name && strcmp(name, "_GLOBAL_OFFSET_TABLE_") && strcmp(name, ".TOC.");
}

char *image_release(const struct image *image)
{
	const char *magic = image_modinfo(image, "vermagic");

	return format("%.*s", (int)strcspn(magic, " "), magic);
}

static char *find_build_id(const char *notes, size_t size, bool swapped)
{
	Elf64_Nhdr hdr;

	for (size_t at = 0; at + sizeof(hdr) <= size;) {
		size_t name = at + sizeof(hdr), desc;
		char *hex;

		memcpy(&hdr, notes + at, sizeof(hdr));
		if (swapped)
			hdr = (Elf64_Nhdr){
				bswap_32(hdr.n_namesz), bswap_32(hdr.n_descsz), bswap_32(hdr.n_type)
			};
		desc = name + ((hdr.n_namesz + 3UL) & ~3UL);
		at = desc + ((hdr.n_descsz + 3UL) & ~3UL);
		if (at > size || hdr.n_type != NT_GNU_BUILD_ID || hdr.n_namesz != 4 ||
		    memcmp(notes + name, "GNU", 4) || !hdr.n_descsz || hdr.n_descsz > BUILD_ID_MAX)
			continue;
		hex = xzalloc(hdr.n_descsz * 2 + 1);
		for (size_t i = 0; i < hdr.n_descsz; i++)
			sprintf(hex + 2 * i, "%02x", (unsigned char)notes[desc + i]);
		return hex;
	}
	return NULL;
}

char *build_id_in_notes(const char *notes, size_t size)
{
	return find_build_id(notes, size, false);
}

static bool is_swapped(const struct image *image)
{
	return image->machine->big_endian != (BYTE_ORDER == BIG_ENDIAN);
}

/* Set @size to the size of the file without its module signature. */
static int skip_signature(struct image *image, size_t *size)
{
	size_t mark = strlen(SIGNATURE_MARK);
	uint32_t len;

	*size = image->file.size;
	if (*size < mark + SIGNATURE_INFO_SIZE ||
	    memcmp(image->file.data + *size - mark, SIGNATURE_MARK, mark))
		return ST_OK;
	image->is_signed = true;
	memcpy(&len, image->file.data + *size - mark - sizeof(len), sizeof(len));
	*size -= mark + SIGNATURE_INFO_SIZE;
	if (be32toh(len) > *size)
		return fail_malformed(image, "the signature is longer than the file");
	*size -= be32toh(len);
	return ST_OK;
}

/* True if @len bytes at @offset lie within a file of @size bytes. This cannot overflow. */
static bool fits(uint64_t offset, uint64_t len, size_t size)
{
	return offset <= size && len <= size - offset;
}

static bool is_vmlinux(enum image_kind kind)
{
	return kind == IMAGE_VMLINUX || kind == IMAGE_BARE_VMLINUX;
}

static int read_header(struct image *image, size_t size, enum image_kind kind)
{
	const Elf64_Ehdr *hdr = &image->hdr;
	Elf_Data from = { image->file.data, ELF_T_EHDR, EV_CURRENT, sizeof(*hdr) };
	Elf_Data to = { &image->hdr, ELF_T_EHDR, EV_CURRENT, sizeof(*hdr) };

	if (size < SELFMAG || memcmp(image->file.data, ELFMAG, SELFMAG))
		return fail(ST_BAD_FILE, "%s: %s", image->path,
			    size ? "not an ELF file" : "the file is empty");
	if (size < sizeof(*hdr))
		return fail_malformed(image, "the ELF header is cut short");
	image->machine = machine_of(image->file.data);
	if (!image->machine)
		return fail(ST_BAD_FILE, "%s: not built for " MACHINE_NAMES, image->path);
	elf_version(EV_CURRENT);
	if (!elf64_xlatetom(&to, &from, image->file.data[EI_DATA]))
		return fail_malformed(image, "bad ELF header");
	if (is_vmlinux(kind) ? hdr->e_type == ET_REL : hdr->e_type != ET_REL)
		return fail(ST_BAD_FILE, "%s: not a %s", image->path,
			    is_vmlinux(kind) ? VMLINUX : "kernel module");
	if (!hdr->e_shnum || hdr->e_shnum >= SHN_LORESERVE || hdr->e_shstrndx >= hdr->e_shnum ||
	    hdr->e_shentsize != sizeof(Elf64_Shdr) || hdr->e_shoff % 8)
		return fail_malformed(image, "bad section table");
	if (!fits(hdr->e_shoff, hdr->e_shnum * sizeof(Elf64_Shdr), size))
		return fail_malformed(image, "the section table lies past the end of the file");

	image->elf = elf_memory(image->file.data, size);
	if (!image->elf || elf_kind(image->elf) != ELF_K_ELF)
		return fail_malformed(image, "bad ELF header");
	return ST_OK;
}

/* Byte-swap a symbol or relocation table. libelf owns the copy until the image is closed. */
static int convert_byte_order(struct image *image, size_t index)
{
	struct section *sec = &image->secs[index];
	const Elf_Data *data;

	if (!is_swapped(image) || !sec->hdr.sh_size ||
	    (sec->hdr.sh_type != SHT_SYMTAB && sec->hdr.sh_type != SHT_RELA))
		return ST_OK;
	data = elf_getdata(elf_getscn(image->elf, index), NULL);
	if (!data || data->d_size != sec->hdr.sh_size || sec->hdr.sh_flags & SHF_COMPRESSED)
		return fail_malformed(image, "bad table of symbols or relocations");
	sec->data = data->d_buf;
	return ST_OK;
}

static int read_sections(struct image *image, size_t size)
{
	const struct section *names;
	size_t total = 0;

	image->secs = xzalloc(image->hdr.e_shnum * sizeof(*image->secs));
	for (size_t i = 1; i < image->hdr.e_shnum; i++) {
		const Elf64_Shdr *hdr = elf64_getshdr(elf_getscn(image->elf, i));

		if (!hdr)
			return fail_malformed(image, elf_errmsg(-1));
		image->secs[i].hdr = *hdr;
		if (hdr->sh_type == SHT_NOBITS || hdr->sh_type == SHT_NULL)
			continue;
		if (!fits(hdr->sh_offset, hdr->sh_size, size))
			return fail_malformed(image, "a section lies past the end of the file");
		/*
		 * Limiting the total bounds the work on a file, and the size of its rewritten copy.
		 */
		total += hdr->sh_size;
		if (total > size)
			return fail_malformed(image, "sections overlap");
		image->secs[i].data = image->file.data + hdr->sh_offset;
		if (convert_byte_order(image, i))
			return ST_BAD_FILE;
	}

	names = &image->secs[image->hdr.e_shstrndx];
	if (names->hdr.sh_type != SHT_STRTAB || !holds_strings(names))
		return fail_malformed(image, "bad table of section names");
	for (size_t i = 0; i < image->hdr.e_shnum; i++) {
		struct section *sec = &image->secs[i];

		if (sec->hdr.sh_name >= names->hdr.sh_size)
			return fail_malformed(image, "a section's name lies outside its table");
		sec->name = names->data + sec->hdr.sh_name;
		if (sec->hdr.sh_type == SHT_NOTE && !image->build_id)
			image->build_id = find_build_id(sec->data, sec->hdr.sh_size,
							is_swapped(image));
	}
	image->nsecs = image->hdr.e_shnum;
	return ST_OK;
}

static bool is_array_of(const struct section *sec, size_t size)
{
	return !(sec->hdr.sh_offset % 8) && !(sec->hdr.sh_size % size);
}

static int read_symbols(struct image *image)
{
	const struct section *sec = NULL;

	for (size_t i = 1; i < image->nsecs && !sec; i++)
		if (image->secs[i].hdr.sh_type == SHT_SYMTAB)
			sec = &image->secs[i];
	if (!sec)
		return fail(ST_BAD_FILE, "%s: stripped of its symbol table", image->path);
	if (!is_array_of(sec, sizeof(Elf64_Sym)) || sec->hdr.sh_link >= image->nsecs)
		return fail_malformed(image, "bad symbol table");
	image->symtab = sec;
	image->strtab = &image->secs[sec->hdr.sh_link];
	if (image->strtab->hdr.sh_type != SHT_STRTAB || !holds_strings(image->strtab))
		return fail_malformed(image, "bad table of symbol names");
	image->syms = (const Elf64_Sym *)sec->data;
	image->nsyms = sec->hdr.sh_size / sizeof(Elf64_Sym);
	for (size_t i = 0; i < image->nsyms; i++) {
		const Elf64_Sym *sym = &image->syms[i];

		if (sym->st_name >= image->strtab->hdr.sh_size)
			return fail_malformed(image, "a symbol's name lies outside its table");
		if (sym->st_shndx >= image->nsecs && sym->st_shndx < SHN_LORESERVE)
			return fail_malformed(image, "a symbol's section does not exist");
	}
	return ST_OK;
}

static int check_relocations(const struct image *image)
{
	for (size_t i = 1; i < image->nsecs; i++) {
		const struct section *sec = &image->secs[i];

		if (sec->hdr.sh_type != SHT_RELA)
			continue;
		if (!is_array_of(sec, sizeof(Elf64_Rela)) || sec->hdr.sh_info >= image->nsecs)
			return fail_malformed(image, "bad relocation section");
		for (size_t j = 0; j < nr_relas(sec); j++)
			if (ELF64_R_SYM(rela_at(sec, j)->r_info) >= image->nsyms)
				return fail_malformed(image,
						      "a relocation's symbol does not exist");
	}
	return ST_OK;
}

static int read_module(struct image *image, enum image_kind kind)
{
	const struct section *ids = image_section(image, BUILD_IDS_SECTION);

	if (kind == IMAGE_OBJECT)
		return check_relocations(image);
	image->name = image_modinfo(image, "name");
	if (!image->name || !image_modinfo(image, "vermagic"))
		return fail(ST_BAD_FILE, "%s: not a kernel module", image->path);
	if (!is_module_name(image->name))
		return fail_malformed(image, "bad module name");
	if (kind == IMAGE_PATCH && !image_modinfo(image, "livepatch"))
		return fail(ST_BAD_FILE, "%s: not a patch: it lacks MODULE_INFO(livepatch, \"Y\")",
			    image->path);
	if (ids && !holds_strings(ids))
		return fail_malformed(image, "bad " BUILD_IDS_SECTION " section");
	return check_relocations(image);
}

int image_read(struct image *image, enum image_kind kind)
{
	size_t size = 0;

	image->name = VMLINUX;
	return skip_signature(image, &size) ?:
	       read_header(image, size, kind) ?:
	       read_sections(image, size) ?:
	       (kind == IMAGE_BARE_VMLINUX ? ST_OK : read_symbols(image)) ?:
	       is_vmlinux(kind) ? ST_OK : read_module(image, kind);
}

void image_close(struct image *image)
{
	elf_end(image->elf);
	blob_free(&image->file);
	free(image->secs);
	free(image->build_id);
	free(image->path);
	*image = (struct image){};
}
