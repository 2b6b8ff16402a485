/* SPDX-License-Identifier: GPL-2.0 */
/* A module or vmlinux in memory, checked once so that its users need not. */
#ifndef KLPCTL_ELF_IMAGE_H
#define KLPCTL_ELF_IMAGE_H

#include <libelf.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "base/blob.h"
#include "elf/machine.h"

#define SHF_RELA_LIVEPATCH	0x00100000
#define SHN_LIVEPATCH		0xff20
#define BUILD_IDS_SECTION	".klp.build_ids"
/* Strings "LIVEPATCH-SYMBOL=FILE", for the static symbols that a link bound. */
#define FILES_SECTION		".klp.files"
/* All of the module was compiled with no tail calls and no anchors. */
#define MARK_SECTION		".klp.no_tail_calls"
/* In an object file of the builder: the symbols that are global only for its sake. */
#define STATICS_SECTION		".klp.statics"

enum image_kind {
	IMAGE_PATCH,
	IMAGE_MODULE,
	IMAGE_VMLINUX,
	IMAGE_OBJECT,	/* what the compiler made of one file; it has no name */
};

struct section {
	const char *name;
	Elf64_Shdr hdr;
	const char *data;	/* NULL if it takes no room in the file */
};

/*
 * Sections lie within the file, and every name ends within its table. Each
 * symbol's section exists or is a special one. Unless this is vmlinux, so does
 * each relocation's symbol and section.
 *
 * Headers, symbols and relocations are in this program's byte order; all else is in the file's.
 */
struct image {
	char *path;
	mode_t mode;
	struct blob file;	/* decompressed, with its signature */
	const char *compression;
	bool is_signed;

	Elf *elf;
	const struct machine *machine;
	Elf64_Ehdr hdr;
	struct section *secs;
	size_t nsecs;
	const struct section *symtab, *strtab;
	const Elf64_Sym *syms;
	size_t nsyms;

	const char *name;	/* what the kernel calls it */
	char *build_id;		/* in hex; NULL if it has none */
};

static inline struct code code_of(const struct section *sec)
{
	return (struct code){ (const uint8_t *)sec->data, sec->data ? sec->hdr.sh_size : 0 };
}

static inline size_t nr_relas(const struct section *sec)
{
	return sec->hdr.sh_type == SHT_RELA ? sec->hdr.sh_size / sizeof(Elf64_Rela) : 0;
}

static inline const Elf64_Rela *rela_at(const struct section *sec, size_t i)
{
	return (const Elf64_Rela *)sec->data + i;
}

/*
 * A patch's path may lack its suffixes, or have "-" for "_". image_close() is
 * due whether or not this or image_parse() succeeds.
 */
int image_open(struct image *image, const char *path, enum image_kind kind);
/* Fill in the rest of an image that has its path and file. */
int image_parse(struct image *image, enum image_kind kind);
void image_close(struct image *image);

/* These point into the image, and give NULL for what is not there. */
const struct section *image_section(const struct image *image, const char *name);
const struct section *symbol_section(const struct image *image, const Elf64_Sym *sym);
const char *symbol_name(const struct image *image, const Elf64_Sym *sym);
const char *image_modinfo(const struct image *image, const char *key);
/* Walk the strings of .modinfo or BUILD_IDS_SECTION, from a @previous of NULL. */
const char *next_string(const struct section *sec, const char *previous);
/* The build ID that an earlier link recorded for @object. */
const char *image_linked_id(const struct image *image, const char *object);
/* The source file that it recorded for the livepatch symbol called @symbol. */
const char *image_linked_file(const struct image *image, const char *symbol);

/* Whether the loader looks up an undefined symbol called @name, and does not make it itself. */
bool is_import(const char *name);
/* The kernel release that a module was compiled for. */
char *image_release(const struct image *image);
/* In hex; NULL if these ELF notes of the running kernel have none. */
char *build_id_in_notes(const char *notes, size_t size);

#endif
