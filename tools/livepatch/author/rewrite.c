// SPDX-License-Identifier: GPL-2.0
/*
 * Write a resolved patch in the livepatch module format. Sections and symbols
 * keep their numbers; new sections and names go at the ends of their tables.
 */
#include <string.h>

#include "author/rewrite.h"
#include "author/target.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "elf/image.h"
#include "elf/writer.h"

struct output {
	const struct link *link;
	struct piece *pieces;
	size_t n;
	bool changed;
};

static struct blob *data_of(struct output *out, const struct section *sec)
{
	return &out->pieces[sec - out->link->patch->secs].data;
}

static Elf64_Word add_string(struct blob *table, const char *text)
{
	Elf64_Word offset = table->size;

	blob_add(table, text, strlen(text) + 1);
	return offset;
}

/* The new section takes over @data. */
static void add_section(struct output *out, const char *name, Elf64_Shdr hdr, struct blob data)
{
	hdr.sh_name = add_string(&out->pieces[out->link->patch->hdr.e_shstrndx].data, name);
	*APPEND(out->pieces, out->n) = (struct piece){ hdr, data };
	out->changed = true;
}

static void set_data(struct output *out, const struct section *sec, struct blob data)
{
	struct blob *old = data_of(out, sec);

	if (old->size != data.size || (data.size && memcmp(old->data, data.data, data.size)))
		out->changed = true;
	blob_free(old);
	*old = data;
}

static void rename_symbols(struct output *out)
{
	const struct image *patch = out->link->patch;
	Elf64_Sym *syms = (Elf64_Sym *)data_of(out, patch->symtab)->data;

	for (size_t i = 0; i < patch->nsyms; i++) {
		if (!out->link->bindings[i].object)
			continue;
		syms[i].st_name = add_string(data_of(out, patch->strtab),
					     out->link->bindings[i].name);
		syms[i].st_shndx = SHN_LIVEPATCH;
		out->changed = true;
	}
}

/* The relocations in @sec against @object's symbols; with NULL, the ordinary ones. */
static struct blob relocations_for(const struct link *link, const struct section *sec,
				   const char *object)
{
	struct blob relas = {};

	for (size_t i = 0; i < nr_relas(sec); i++) {
		const char *owner = binding_of(link, rela_at(sec, i))->object;

		if (!strcmp(owner ?: "", object ?: ""))
			blob_add(&relas, rela_at(sec, i), sizeof(Elf64_Rela));
	}
	return relas;
}

static void split_relocations(struct output *out, const struct section *sec)
{
	const struct link *link = out->link;
	const struct section *target = &link->patch->secs[sec->hdr.sh_info];
	const char *suffix = target->name + (target->name[0] == '.');
	Elf64_Shdr hdr = sec->hdr;

	/* The kernel never looks at those of debug information. */
	if (!(target->hdr.sh_flags & SHF_ALLOC) || hdr.sh_flags & SHF_RELA_LIVEPATCH)
		return;
	hdr.sh_flags = SHF_ALLOC | SHF_INFO_LINK | SHF_RELA_LIVEPATCH;
	for (size_t i = 0; i < link->objects.n; i++) {
		AUTO_FREE char *name = format(".klp.rela.%s.%s", link->objects.v[i], suffix);
		struct blob relas = relocations_for(link, sec, link->objects.v[i]);

		if (relas.size)
			add_section(out, name, hdr, relas);
	}
	set_data(out, sec, relocations_for(link, sec, NULL));
}

static void record_build_ids(struct output *out)
{
	const Elf64_Shdr hdr = { .sh_type = SHT_PROGBITS, .sh_flags = SHF_ALLOC };
	const struct link *link = out->link;
	const struct section *sec = image_section(link->patch, BUILD_IDS_SECTION);
	struct blob ids = {};

	for (size_t i = 0; i < link->objects.n; i++) {
		const char *object = link->objects.v[i];
		const struct target *target = kernel_target(link->kernel, object);
		const char *id = target ? target->image.build_id :
					  image_linked_id(link->patch, object);

		if (!id)
			continue;
		blob_add(&ids, object, strlen(object));
		blob_add(&ids, "=", 1);
		add_string(&ids, id);
	}
	if (!ids.size)
		return;
	if (sec)
		set_data(out, sec, ids);
	else
		add_section(out, BUILD_IDS_SECTION, hdr, ids);
}

/* modpost saw the patched modules' exports in use, and would have modprobe load them first. */
static void drop_dependencies(struct output *out)
{
	AUTO(strings_free) struct strings kept = {};
	AUTO_FREE char *copy = NULL;
	AUTO_FREE char *new = NULL;
	const struct section *modinfo = image_section(out->link->patch, ".modinfo");
	const char *old = image_modinfo(out->link->patch, "depends");
	char *value;

	if (!old || !*old)
		return;
	copy = format("%s", old);
	for (char *rest = copy, *entry; (entry = strsep(&rest, ","));) {
		AUTO_FREE char *name = module_name_of(entry);

		if (!strings_have(&out->link->objects, name))
			strings_add(&kept, entry);
	}
	new = strings_join(&kept, ",");
	if (!strcmp(old, new))
		return;
	/* Padding with NULs leaves the other entries where their symbols say. */
	value = data_of(out, modinfo)->data + (old - modinfo->data);
	memset(value, 0, strlen(old));
	memcpy(value, new, strlen(new));
	out->changed = true;
}

int link_rewrite(const struct link *link, struct blob *file)
{
	const struct image *patch = link->patch;
	struct output out = { .link = link };
	int status = ST_OK;

	for (size_t i = 0; i < patch->nsecs; i++) {
		struct piece *piece = APPEND(out.pieces, out.n);

		piece->hdr = patch->secs[i].hdr;
		if (patch->secs[i].data)
			blob_add(&piece->data, patch->secs[i].data, piece->hdr.sh_size);
	}
	rename_symbols(&out);
	drop_dependencies(&out);
	for (size_t i = 1; i < patch->nsecs; i++)
		if (nr_relas(&patch->secs[i]))
			split_relocations(&out, &patch->secs[i]);
	record_build_ids(&out);
	if (out.changed)
		status = write_elf(patch->path, &patch->hdr, out.pieces, out.n, file);
	while (out.n)
		blob_free(&out.pieces[--out.n].data);
	free(out.pieces);
	return status;
}
