/* SPDX-License-Identifier: GPL-2.0 */
/* Write a relocatable ELF file to memory. */
#ifndef KLPCTL_ELF_WRITER_H
#define KLPCTL_ELF_WRITER_H

#include <elf.h>
#include <stddef.h>

#include "base/blob.h"

/*
 * A section to write. The writer computes its offset, and its size unless it is SHT_NOBITS. Symbols
 * and relocations must be in this program's byte order, and all other data in the file's.
 */
struct out_section {
	Elf64_Shdr hdr;
	struct blob data;
};

/*
 * Write @secs[N] as section N of @file; @secs[0] stands for the null section. @path is only for
 * messages. The caller must call blob_free() on @file even after a failure.
 */
int write_elf(const char *path, const Elf64_Ehdr *hdr, const struct out_section *secs, size_t n,
	      struct blob *file);

#endif
