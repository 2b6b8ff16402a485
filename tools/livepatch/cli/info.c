// SPDX-License-Identifier: GPL-2.0
/* klpctl info: describe a patch file. */
#include <stdio.h>
#include <string.h>

#include "base/macros.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/strings.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/describe.h"
#include "cli/info.h"
#include "elf/about.h"
#include "elf/symbol_spec.h"
#include "elf/tables.h"
#include "output/json.h"
#include "output/table.h"

#define CANNOT_TELL "cannot tell, as the module sets that at run time"

/*
 * True if symbol @i is one that the module loader cannot resolve: a livepatch symbol, or one that
 * is declared through klpctl.h and not yet linked.
 */
static bool is_unexported(const struct image *patch, size_t i, struct symbol_spec *wanted)
{
	const Elf64_Sym *sym = &patch->syms[i];

	return (sym->st_shndx == SHN_LIVEPATCH || sym->st_shndx == SHN_UNDEF) &&
	       symbol_spec_parse(wanted, symbol_name(patch, sym)) && wanted->object;
}

/* Map each livepatch symbol to the source file that "klpctl link" recorded for it. */
static void read_files(const struct image *patch, struct map *files)
{
	const struct section *sec = image_section(patch, FILES_SECTION);

	for (const char *entry = NULL; (entry = next_string(sec, entry));) {
		const char *file = strchr(entry, '=');
		AUTO_FREE char *symbol = file ? format("%.*s", (int)(file - entry), entry) : NULL;

		if (file)
			*map_slot(files, symbol) = (char *)file + 1;
	}
}

/* Return the file of symbol @i only once, as many symbols might share one name and a long file. */
static const char *take_file(struct map *files, const struct image *patch, size_t i)
{
	void **slot = map_slot(files, symbol_name(patch, &patch->syms[i]));
	const char *file = *slot;

	*slot = NULL;
	return file;
}

/*
 * True if the file has been through "klpctl link". Until then, it does not show which of its
 * undefined symbols are exported.
 */
static bool is_linked(const struct image *patch)
{
	for (size_t i = 1; i < patch->nsyms; i++)
		if (patch->syms[i].st_shndx == SHN_LIVEPATCH)
			return true;
	return image_section(patch, BUILD_IDS_SECTION);
}

/* Split an "OBJECT=ID" entry: return the object, and point *@id at the ID. */
static char *split_id(const char *entry, const char **id)
{
	int len = strcspn(entry, "=");

	*id = entry + len + !!entry[len];
	return format("%.*s", len, entry);
}

static void add_build_ids(json_t *array, const struct image *patch)
{
	const struct section *ids = image_section(patch, BUILD_IDS_SECTION);

	for (const char *entry = NULL, *id; (entry = next_string(ids, entry));) {
		AUTO_FREE char *object = split_id(entry, &id);
		json_t *item = add_object(array, NULL);

		add_text(item, "object", object);
		add_text(item, "id", id);
	}
}

static void add_functions(json_t *array, const struct tables *tables)
{
	for (size_t i = 0; i < tables->nfuncs; i++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "object", tables->funcs[i].object);
		add_text(item, "name", tables->funcs[i].old_name);
		add_number(item, "sympos", tables->funcs[i].sympos);
		add_text(item, "replacement", tables->funcs[i].new_name);
	}
}

static void add_symbols(json_t *array, const struct image *patch)
{
	AUTO(map_free) struct map files = {};

	read_files(patch, &files);
	for (size_t i = 1; i < patch->nsyms; i++) {
		AUTO(symbol_spec_free) struct symbol_spec wanted = {};
		json_t *item;

		if (!is_unexported(patch, i, &wanted))
			continue;
		item = add_object(array, NULL);
		add_text(item, "object", wanted.object);
		add_text(item, "name", wanted.name);
		add_number(item, "sympos", wanted.file ? UNKNOWN : (long)wanted.sympos);
		add_text(item, "file", take_file(&files, patch, i));
	}
}

static void print_json(const struct image *patch, const struct tables *tables, const char *release)
{
	AUTO(about_free) struct about about = {};
	json_t *top = document_begin();

	about_read(&about, patch);
	add_text(top, "name", patch->name);
	add_about(top, &about);
	add_text(top, "release", release);
	add_text(top, "compression", patch->compression);
	add_bool(top, "signed", patch->is_signed);
	add_bool(top, "linked", is_linked(patch));
	add_bool(top, "cumulative", tables->replace_known ? tables->replace : UNKNOWN);
	add_build_ids(add_array(top, "build_ids"), patch);
	if (tables->objects_known)
		add_strings(top, "objects", &tables->objects);
	else
		add_null(top, "objects");
	if (tables->funcs_known)
		add_functions(add_array(top, "functions"), tables);
	else
		add_null(top, "functions");
	add_symbols(add_array(top, "symbols"), patch);
	document_end(top);
}

static void print_functions(const struct tables *tables)
{
	struct table table;

	if (!tables->funcs_known || !tables->nfuncs) {
		print_field("Replaces:", "%s", tables->funcs_known ? "no function" : CANNOT_TELL);
		return;
	}
	puts("Replaces:");
	table_begin(&table, "  ", "OBJECT FUNCTION SYMPOS WITH");
	for (size_t i = 0; i < tables->nfuncs; i++) {
		table_text(&table, tables->funcs[i].object);
		table_text(&table, tables->funcs[i].old_name);
		table_number(&table, (long)tables->funcs[i].sympos ?: UNKNOWN);
		table_text(&table, tables->funcs[i].new_name);
	}
	table_end(&table);
}

static void print_symbols(const struct image *patch)
{
	bool has_files = image_section(patch, FILES_SECTION);
	AUTO(map_free) struct map files = {};
	struct table table;

	read_files(patch, &files);
	table_begin(&table, "  ", has_files ? "OBJECT SYMBOL SYMPOS FILE" : "OBJECT SYMBOL SYMPOS");
	for (size_t i = 1; i < patch->nsyms; i++) {
		AUTO(symbol_spec_free) struct symbol_spec wanted = {};

		if (!is_unexported(patch, i, &wanted))
			continue;
		table_text(&table, wanted.object);
		table_text(&table, wanted.name);
		table_number(&table, (long)wanted.sympos ?: UNKNOWN);
		if (has_files)
			table_text(&table, take_file(&files, patch, i));
	}
	if (!is_linked(patch))
		print_field("Needs:",
			    "cannot tell all of its unexported symbols before 'klpctl link'");
	else if (!table.line)
		print_field("Needs:", "no unexported symbol");
	else
		puts("Needs:");
	table_end(&table);
}

static void print_text(const struct image *patch, const struct tables *tables, const char *release)
{
	AUTO(about_free) struct about about = {};
	AUTO_FREE char *objects = strings_join(&tables->objects, " ");
	const struct section *ids = image_section(patch, BUILD_IDS_SECTION);

	about_read(&about, patch);
	print_field("Patch:", "%s", patch->name);
	print_about(&about);
	print_field("Kernel:", "%s", release);
	if (!ids)
		print_field("Build ID:", "none, so it loads on any build of that release");
	for (const char *entry = NULL, *id; (entry = next_string(ids, entry));) {
		AUTO_FREE char *object = split_id(entry, &id);

		print_field("Build ID:", "%s (%s)", id, object);
	}
	print_field("Signed:", "%s", patch->is_signed ? "yes" : "no");
	print_field("Cumulative:", "%s",
		    !tables->replace_known ? CANNOT_TELL : tables->replace ? "yes" : "no");
	print_field("Objects:", "%s", tables->objects_known ? objects : CANNOT_TELL);
	print_functions(tables);
	print_symbols(patch);
}

void print_info(const struct image *patch, bool json)
{
	AUTO(tables_free) struct tables tables = {};
	AUTO_FREE char *release = image_release(patch);

	tables_read(patch, &tables);
	if (json)
		print_json(patch, &tables, release);
	else
		print_text(patch, &tables, release);
}

int cmd_info(const struct args *args)
{
	AUTO(image_close) struct image patch = {};
	int status = image_open(&patch, args->argv[0], IMAGE_PATCH);

	if (!status)
		print_info(&patch, args->json);
	return status;
}
