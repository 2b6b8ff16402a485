/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An ELF file (a module, an object file or vmlinux) that is read into memory. It is validated once,
 * when it is opened, so that other code can index its tables without checks.
 */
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
/* "LIVEPATCH-SYMBOL=FILE" strings: the source file of each static symbol that a link bound. */
#define FILES_SECTION		".klp.files"
/* Present if all of the module was compiled without tail calls and section anchors. */
#define MARK_SECTION		".klp.no_tail_calls"
/* In an object file that the builder compiled: the static symbols that it made global. */
#define STATICS_SECTION		".klp.statics"
/* In the same: the compiler's dump of each function, before any is inlined or optimised. */
#define GIMPLE_SECTION		".klp.gimple"
/* In a vmlinux from a boot image: its symbol table, whose sizes reach up to the next symbol. */
#define KALLSYMS_SECTION	".klp.kallsyms"

enum image_kind {
	IMAGE_PATCH,
	IMAGE_MODULE,
	IMAGE_VMLINUX,
	IMAGE_BARE_VMLINUX,	/* as in a boot image; it has no symbols */
	IMAGE_OBJECT,		/* the compiler's output for one file; it has no module name */
};

struct section {
	const char *name;
	Elf64_Shdr hdr;
	const char *data;	/* NULL if the section has no bytes in the file */
};

/*
 * An open image guarantees that every section lies within the file, that every name ends within its
 * string table, and that every symbol's section exists or is a special one. Except in vmlinux,
 * every relocation's symbol and section exist too.
 *
 * Headers, symbols and relocations are converted to this program's byte order. All other data is in
 * the file's byte order.
 */
struct image {
	char *path;
	mode_t mode;
	struct blob file;	/* decompressed, including any signature */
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

	const char *name;	/* the module's name, or "vmlinux" */
	char *build_id;		/* in hex; NULL if the file has none */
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
 * Read and validate the file at @path. The path of a patch may omit its suffixes, and have "-" for
 * "_". The caller must call image_close() even if this or image_parse() fails.
 */
int image_open(struct image *image, const char *path, enum image_kind kind);
/* Validate an image whose @path and @file are already set, and fill in its other members. */
int image_parse(struct image *image, enum image_kind kind);
/* The part of image_parse() that comes after decompression, and knows no limit. */
int image_read(struct image *image, enum image_kind kind);
void image_close(struct image *image);

/* These return pointers into the image, or NULL if there is no such item. */
const struct section *image_section(const struct image *image, const char *name);
const struct section *symbol_section(const struct image *image, const Elf64_Sym *sym);
const char *symbol_name(const struct image *image, const Elf64_Sym *sym);
const char *image_modinfo(const struct image *image, const char *key);
/* Return the string after @previous in a section such as .modinfo. Pass NULL for the first. */
const char *next_string(const struct section *sec, const char *previous);
/* Return the build ID that an earlier link recorded for @object, or NULL. */
const char *image_linked_id(const struct image *image, const char *object);

/* True if the module loader looks up the undefined symbol @name, rather than defining it. */
bool is_import(const char *name);
/* Return the kernel release that a module was compiled for, as a new string. */
char *image_release(const struct image *image);
/* Return the build ID, in hex, from the running kernel's ELF notes; or NULL. */
char *build_id_in_notes(const char *notes, size_t size);

#endif
