// SPDX-License-Identifier: GPL-2.0
/* Editing the sections and symbols of a copy of a patch. */
#include <string.h>

#include "author/output.h"
#include "base/memory.h"

void output_begin(struct output *out, const struct link *link)
{
	const struct image *patch = link->patch;

	*out = (struct output){ .link = link };
	for (size_t i = 0; i < patch->nsecs; i++) {
		struct out_section *osec = APPEND(out->secs, out->n);

		osec->hdr = patch->secs[i].hdr;
		if (patch->secs[i].data)
			blob_add(&osec->data, patch->secs[i].data, osec->hdr.sh_size);
	}
}

void output_end(struct output *out)
{
	while (out->n)
		blob_free(&out->secs[--out->n].data);
	free(out->secs);
}

struct blob *output_data(struct output *out, const struct section *sec)
{
	return &out->secs[sec - out->link->patch->secs].data;
}

static Elf64_Word add_string(struct blob *table, const char *text)
{
	Elf64_Word offset = table->size;

	blob_add(table, text, strlen(text) + 1);
	return offset;
}

size_t output_add_section(struct output *out, const char *name, Elf64_Shdr hdr, struct blob data)
{
	hdr.sh_name = add_string(&out->secs[out->link->patch->hdr.e_shstrndx].data, name);
	*APPEND(out->secs, out->n) = (struct out_section){ hdr, data };
	out->changed = true;
	return out->n - 1;
}

void output_set_data(struct output *out, size_t section, struct blob data)
{
	struct blob *old = &out->secs[section].data;

	if (old->size != data.size || (data.size && memcmp(old->data, data.data, data.size)))
		out->changed = true;
	blob_free(old);
	*old = data;
}

const char *output_section_name(const struct output *out, size_t section)
{
	const struct blob *names = &out->secs[out->link->patch->hdr.e_shstrndx].data;

	return names->data + out->secs[section].hdr.sh_name;
}

void output_bind_symbol(struct output *out, size_t index, const char *name)
{
	const struct image *patch = out->link->patch;
	Elf64_Sym *sym = (Elf64_Sym *)output_data(out, patch->symtab)->data + index;

	sym->st_name = add_string(output_data(out, patch->strtab), name);
	sym->st_shndx = SHN_LIVEPATCH;
	out->changed = true;
}

size_t output_add_symbol(struct output *out, const char *name)
{
	const Elf64_Sym sym = { .st_info = ELF64_ST_INFO(STB_GLOBAL, STT_NOTYPE) };
	struct blob *syms = output_data(out, out->link->patch->symtab);
	size_t index = syms->size / sizeof(sym);

	blob_add(syms, &sym, sizeof(sym));
	output_bind_symbol(out, index, name);
	return index;
}
