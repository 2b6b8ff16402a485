/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The editable copy of a patch that a link writes out. Existing sections and symbols keep their
 * indices, and new ones are appended.
 */
#ifndef KLPCTL_AUTHOR_OUTPUT_H
#define KLPCTL_AUTHOR_OUTPUT_H

#include "author/link.h"
#include "base/blob.h"
#include "elf/writer.h"

struct output {
	const struct link *link;
	struct out_section *secs;	/* adding a section may move this array */
	size_t n;
	bool changed;
};

void output_begin(struct output *out, const struct link *link);
void output_end(struct output *out);

/* Return the editable data of @sec, a section of the input patch. */
struct blob *output_data(struct output *out, const struct section *sec);
/* These two take ownership of @data. The first returns the index of the new section. */
size_t output_add_section(struct output *out, const char *name, Elf64_Shdr hdr, struct blob data);
void output_set_data(struct output *out, size_t section, struct blob data);
/* The result is valid until a section or a symbol is added. */
const char *output_section_name(const struct output *out, size_t section);

/* Turn symbol @index into a livepatch symbol called @name. */
void output_bind_symbol(struct output *out, size_t index, const char *name);
/* Add a livepatch symbol called @name, and return its index. */
size_t output_add_symbol(struct output *out, const char *name);

static inline size_t out_nr_relas(const struct out_section *osec)
{
	return osec->hdr.sh_type == SHT_RELA ? osec->data.size / sizeof(Elf64_Rela) : 0;
}

static inline Elf64_Rela *out_rela(const struct out_section *osec, size_t i)
{
	return (Elf64_Rela *)osec->data.data + i;
}

#endif
