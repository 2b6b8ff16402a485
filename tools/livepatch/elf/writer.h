/* SPDX-License-Identifier: GPL-2.0 */
/* Making a relocatable ELF file in memory. */
#ifndef KLPCTL_ELF_WRITER_H
#define KLPCTL_ELF_WRITER_H

#include <elf.h>
#include <stddef.h>

#include "base/blob.h"

/*
 * A section. Its offset is worked out, and so is its size unless it is SHT_NOBITS.
 * Symbols and relocations are in this program's byte order, and all else is in the file's.
 */
struct out_section {
	Elf64_Shdr hdr;
	struct blob data;
};

/*
 * Section N of @file is @secs[N]; the first stands for the null section.
 * @path is for messages. blob_free() is due whether or not this succeeds.
 */
int write_elf(const char *path, const Elf64_Ehdr *hdr, const struct out_section *secs, size_t n,
	      struct blob *file);

#endif
