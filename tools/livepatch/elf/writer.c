// SPDX-License-Identifier: GPL-2.0
/* The ELF writer. It lays out the sections, and libelf converts and writes them. */
#include <errno.h>
#include <libelf.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "elf/writer.h"

/* The module loader aligns sections in memory, so file offsets need no more alignment than this. */
#define FILE_ALIGN_MAX 64

static bool put_section(Elf *elf, const struct out_section *osec, Elf64_Off *offset)
{
	Elf_Scn *scn = elf_newscn(elf);
	Elf64_Shdr *hdr = elf64_getshdr(scn);
	Elf64_Xword align = osec->hdr.sh_addralign;
	Elf_Data *data;

	if (!hdr)
		return false;
	if (align < 8 || align > FILE_ALIGN_MAX)
		align = align < 8 ? 8 : FILE_ALIGN_MAX;
	*hdr = osec->hdr;
	hdr->sh_offset = (*offset + align - 1) / align * align;
	if (hdr->sh_type == SHT_NOBITS)
		return true;
	hdr->sh_size = osec->data.size;
	*offset = hdr->sh_offset + hdr->sh_size;
	data = elf_newdata(scn);
	if (!data)
		return false;
	data->d_buf = osec->data.data;
	data->d_size = osec->data.size;
	data->d_align = 1;
	data->d_type = hdr->sh_type == SHT_SYMTAB ? ELF_T_SYM :
		       hdr->sh_type == SHT_RELA ? ELF_T_RELA : ELF_T_BYTE;
	return true;
}

static bool put_file(Elf *elf, const Elf64_Ehdr *model, const struct out_section *secs, size_t n,
		     size_t *size)
{
	Elf64_Ehdr *hdr = elf64_newehdr(elf);
	Elf64_Off offset = sizeof(*hdr);

	if (!hdr)
		return false;
	*hdr = *model;
	hdr->e_phoff = 0;
	hdr->e_phnum = 0;
	for (size_t i = 1; i < n; i++)
		if (!put_section(elf, &secs[i], &offset))
			return false;
	hdr->e_shoff = (offset + 7) & ~7UL;
	*size = hdr->e_shoff + n * sizeof(Elf64_Shdr);
	elf_flagelf(elf, ELF_C_SET, ELF_F_LAYOUT);
	return elf_update(elf, ELF_C_WRITE) == (off_t)*size;
}

int write_elf(const char *path, const Elf64_Ehdr *hdr, const struct out_section *secs, size_t n,
	      struct blob *file)
{
	AUTO(close_at) int fd = memfd_create("klpctl", MFD_CLOEXEC);
	int status = ST_OK;
	size_t size = 0;
	Elf *elf;

	if (fd < 0)
		return fail_errno(errno, "rewrite", path);
	if (n >= SHN_LORESERVE)
		return fail(ST_BAD_FILE, "%s: would have more than %d sections", path,
			    SHN_LORESERVE - 1);
	elf_version(EV_CURRENT);
	elf = elf_begin(fd, ELF_C_WRITE, NULL);
	if (!put_file(elf, hdr, secs, n, &size))
		status = fail(ST_FAILED, "%s: cannot be rewritten: %s", path, elf_errmsg(-1));
	elf_end(elf);
	if (status)
		return status;
	*file = (struct blob){ xzalloc(size), size };
	if (pread(fd, file->data, size, 0) != (ssize_t)size)
		return fail_errno(errno, "rewrite", path);
	return ST_OK;
}
