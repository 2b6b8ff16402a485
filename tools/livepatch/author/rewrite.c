// SPDX-License-Identifier: GPL-2.0
/* Write a resolved patch in the livepatch module format. */
#include <string.h>

#include "author/erratum.h"
#include "author/late.h"
#include "author/output.h"
#include "author/rewrite.h"
#include "author/target.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "elf/image.h"
#include "elf/note.h"
#include "elf/writer.h"

static void rename_symbols(struct output *out)
{
	for (size_t i = 0; i < out->link->patch->nsyms; i++)
		if (out->link->bindings[i].object)
			output_bind_symbol(out, i, out->link->bindings[i].name);
}

/*
 * Return the object whose patching applies @rela, a relocation of the section @target; or "" if the
 * module loader applies it.
 */
static const char *owner_of(const struct link *link, const Elf64_Rela *rela, const char *target)
{
	if (ELF64_R_SYM(rela->r_info) >= link->patch->nsyms)
		return VMLINUX;
	if (!binding_of(link, rela)->object)
		return "";
	/* The keys left in __jump_table are all in vmlinux, and are needed when the patch loads. */
	return strcmp(target, JUMP_TABLE) ? binding_of(link, rela)->object : VMLINUX;
}

static struct blob relocations_for(const struct output *out, size_t section, const char *object)
{
	const struct out_section *osec = &out->secs[section];
	const char *target = output_section_name(out, osec->hdr.sh_info);
	struct blob relas = {};

	for (size_t i = 0; i < out_nr_relas(osec); i++)
		if (!strcmp(owner_of(out->link, out_rela(osec, i), target), object))
			blob_add(&relas, out_rela(osec, i), sizeof(Elf64_Rela));
	return relas;
}

/* Move the relocations of bound symbols from @section to a .klp.rela section for each object. */
static void split_relocations(struct output *out, size_t section)
{
	const struct strings *objects = &out->link->objects;
	Elf64_Shdr hdr = out->secs[section].hdr;

	/* The kernel ignores the relocations of unallocated sections, such as debug information. */
	if (!(out->secs[hdr.sh_info].hdr.sh_flags & SHF_ALLOC) ||
	    hdr.sh_flags & SHF_RELA_LIVEPATCH)
		return;
	hdr.sh_flags = SHF_ALLOC | SHF_INFO_LINK | SHF_RELA_LIVEPATCH;
	for (size_t i = 0; i < objects->n; i++) {
		const char *target = output_section_name(out, hdr.sh_info);
		AUTO_FREE char *name = format(".klp.rela.%s.%s", objects->v[i],
					      target + (*target == '.'));
		struct blob relas = relocations_for(out, section, objects->v[i]);

		if (relas.size)
			output_add_section(out, name, hdr, relas);
	}
	output_set_data(out, section, relocations_for(out, section, ""));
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
		blob_add(&ids, id, strlen(id) + 1);
	}
	if (!ids.size)
		return;
	if (sec)
		output_set_data(out, sec - link->patch->secs, ids);
	else
		output_add_section(out, BUILD_IDS_SECTION, hdr, ids);
}

/* Record the source file of each bound static symbol, for "klpctl info" to show. */
static void record_files(struct output *out)
{
	const struct link *link = out->link;
	struct blob files = {};

	if (image_section(link->patch, FILES_SECTION))
		return;
	for (size_t i = 0; i < link->patch->nsyms; i++) {
		const struct definition *def = link_bound_symbol(link, i).def;
		AUTO_FREE char *entry = NULL;

		if (!link->bindings[i].name || !def || !def->file)
			continue;
		entry = format("%s=%s", link->bindings[i].name, def->file);
		blob_add(&files, entry, strlen(entry) + 1);
	}
	if (files.size)
		output_add_section(out, FILES_SECTION, (Elf64_Shdr){ .sh_type = SHT_PROGBITS },
				   files);
}

/*
 * Write the note, but only if something else changed: a patch that is already linked may be signed,
 * and must then stay as it is. So this has to be the last step.
 */
static void record_note(struct output *out)
{
	const Elf64_Shdr hdr = { .sh_type = SHT_NOTE, .sh_flags = SHF_ALLOC, .sh_addralign = 4 };
	const struct image *patch = out->link->patch;
	const struct section *old = image_section(patch, NOTE_SECTION);
	struct blob note = {}, ids = {};

	if (!out->changed)
		return;
	for (size_t i = 1; i < out->n; i++)
		if (!strcmp(output_section_name(out, i), BUILD_IDS_SECTION))
			ids = out->secs[i].data;
	note_make(&note, patch, &ids);
	if (old)
		output_set_data(out, old - patch->secs, note);
	else
		output_add_section(out, NOTE_SECTION, hdr, note);
}

static bool imports_from(const struct link *link, const char *module)
{
	for (size_t i = 1; i < link->patch->nsyms; i++)
		if (!strcmp(link_imported_from(link, i) ?: "", module))
			return true;
	return false;
}

/*
 * Remove the patched modules from "depends" in .modinfo. modpost listed them because the patch uses
 * their exports, and modprobe would load them with the patch.
 */
static void drop_dependencies(struct output *out)
{
	AUTO(strings_free) struct strings remaining = {};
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

		if (!strings_have(&out->link->objects, name) || imports_from(out->link, name))
			strings_add(&remaining, entry);
	}
	new = strings_join(&remaining, ",");
	if (!strcmp(old, new))
		return;
	/* Pad with NULs, so that the other entries stay at the offsets of their symbols. */
	value = output_data(out, modinfo)->data + (old - modinfo->data);
	memset(value, 0, strlen(old));
	memcpy(value, new, strlen(new));
	out->changed = true;
}

int link_rewrite(const struct link *link, struct blob *file)
{
	AUTO(output_end) struct output out = {};
	int status;

	output_begin(&out, link);
	rename_symbols(&out);
	drop_dependencies(&out);
	status = unlist_static_calls(&out) ?: defer_static_keys(&out);
	if (status)
		return status;
	for (size_t i = 1; i < out.n; i++)
		if (out_nr_relas(&out.secs[i]))
			split_relocations(&out, i);
	status = avoid_erratum_843419(&out);
	if (status)
		return status;
	record_build_ids(&out);
	record_files(&out);
	record_note(&out);
	if (!out.changed)
		return ST_OK;
	return write_elf(link->patch->path, &link->patch->hdr, out.secs, out.n, file);
}
