// SPDX-License-Identifier: GPL-2.0
/*
 * Write a copy of a well-formed 64-bit module with one deliberate defect.
 *
 * usage: klpt_mangle IN OUT EDIT WHERE VALUE
 *
 *	text OLD NEW		write NEW over the start of each OLD
 *	target SECTION OTHER	make a relocation section apply to OTHER, a name or an index
 *	size SECTION N		set its size
 *	offset SECTION N	set the offset of its first relocation
 *	symbol SECTION N	set the symbol index of its first relocation
 *	type SECTION N		set the type of its last relocation
 */
#include <err.h>
#include <linux/elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char *image;
static size_t size;

static void edit_text(const char *old, const char *new)
{
	char *at = image, *end = image + size - strlen(new);
	int edits = 0;

	for (; (at = memmem(at, end - at, old, strlen(old))); at++, edits++)
		memcpy(at, new, strlen(new));
	if (!edits)
		errx(1, "no '%s' in the module", old);
}

static struct elf64_shdr *sections(void)
{
	return (struct elf64_shdr *)(image + ((struct elf64_hdr *)image)->e_shoff);
}

static unsigned int section_index(const char *name)
{
	struct elf64_hdr *header = (struct elf64_hdr *)image;
	const char *names = image + sections()[header->e_shstrndx].sh_offset;

	for (unsigned int i = 0; i < header->e_shnum; i++) {
		if (!strcmp(names + sections()[i].sh_name, name))
			return i;
	}
	errx(1, "no section '%s' in the module", name);
}

static void edit_relocations(const char *edit, struct elf64_shdr *section, const char *value)
{
	struct elf64_rela *first = (struct elf64_rela *)(image + section->sh_offset);
	struct elf64_rela *last = first + section->sh_size / sizeof(*first) - 1;
	char *rest;
	unsigned long number = strtoul(value, &rest, 0);

	if (!strcmp(edit, "target"))
		section->sh_info = *rest ? section_index(value) : number;
	else if (!strcmp(edit, "size"))
		section->sh_size = number;
	else if (!strcmp(edit, "offset"))
		first->r_offset = number;
	else if (!strcmp(edit, "symbol"))
		first->r_info = number << 32 | ELF64_R_TYPE(first->r_info);
	else if (!strcmp(edit, "type"))
		last->r_info = ELF64_R_SYM(last->r_info) << 32 | number;
	else
		errx(1, "unknown edit '%s'", edit);
}

int main(int argc, char **argv)
{
	struct stat status;
	FILE *file;

	if (argc != 6)
		errx(2, "usage: klpt_mangle IN OUT EDIT WHERE VALUE");
	file = fopen(argv[1], "r");
	if (!file || fstat(fileno(file), &status))
		err(1, "%s", argv[1]);
	size = status.st_size;
	image = malloc(size);
	if (!image || fread(image, size, 1, file) != 1)
		err(1, "%s", argv[1]);

	if (!strcmp(argv[3], "text"))
		edit_text(argv[4], argv[5]);
	else
		edit_relocations(argv[3], &sections()[section_index(argv[4])], argv[5]);

	file = freopen(argv[2], "w", file);
	if (!file || fwrite(image, size, 1, file) != 1 || fclose(file))
		err(1, "%s", argv[2]);
	return 0;
}
