// SPDX-License-Identifier: GPL-2.0
/* Walk a unit's DWARF once, and index its functions, variables and types. */
#include <dwarf.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "debug/debug.h"
#include "debug/internal.h"
#include "debug/type_text.h"

struct key {
	char text[2 * sizeof(uint64_t) + 1];
};

static const char *key_of(struct key *key, uint64_t place)
{
	sprintf(key->text, "%" PRIx64, place);
	return key->text;
}

#define KEY(place) key_of(&(struct key){}, place)

/* Takes ownership of @name. */
static void add_type(struct debug *debug, Dwarf_Die *die, char *name)
{
	struct type_record *record = xzalloc(sizeof(*record));

	*record = (struct type_record){ name, *die };
	*APPEND(debug->types, debug->ntypes) = record;
	if (name)
		*map_slot(&debug->type_named, name) = record;
}

/* Name an untagged type after the typedef or variable @die that declares it. */
static void name_type_after(struct debug *debug, Dwarf_Die *die)
{
	const char *name = dwarf_diename(die), *alias;
	Dwarf_Die type = *die;

	do {
		if (!name || !bare_type_of(&type, &type, &alias) || alias)
			return;
	} while (dwarf_tag(&type) == DW_TAG_array_type || dwarf_tag(&type) == DW_TAG_pointer_type);
	if ((is_aggregate(&type) || dwarf_tag(&type) == DW_TAG_enumeration_type) &&
	    !dwarf_diename(&type) && !map_get(&debug->type_named, name))
		add_type(debug, &type, format("%s", name));
}

static bool is_const(Dwarf_Die *variable)
{
	Dwarf_Die type = *variable;

	while (die_follow(&type, DW_AT_type, &type) && dwarf_tag(&type) != DW_TAG_pointer_type)
		if (dwarf_tag(&type) == DW_TAG_const_type)
			return true;
	return false;
}

static bool is_empty(Dwarf_Die *variable)
{
	Dwarf_Word size;
	Dwarf_Die type;

	return die_follow(variable, DW_AT_type, &type) && !dwarf_aggregate_size(&type, &size) &&
	       !size;
}

static void add_variable(struct debug *debug, Dwarf_Die *die, const char *scope)
{
	struct variable_record *record, **slot;
	uint64_t place;

	if (!die_address(die, &place) || !dwarf_diename(die))
		return;
	/* A zero-sized variable has the same address as the next one, so prefer the latter. */
	slot = (struct variable_record **)map_slot(&debug->variable_at, KEY(place));
	if (*slot && !is_empty(&(*slot)->die))
		return;
	record = xzalloc(sizeof(*record));
	record->die = *die;
	record->public = (struct debug_variable){
		dwarf_diename(die), scope, dwarf_decl_file(die) ?: "",
		die_number(die, DW_AT_decl_line, 0), is_const(die),
	};
	*APPEND(debug->variables, debug->nvariables) = record;
	*slot = record;
}

static void walk_body(struct debug *debug, Dwarf_Die *parent, struct debug_function *function,
		      const char *scope)
{
	for (Dwarf_Die die = {}; next_child(parent, &die);) {
		const char *name;

		switch (dwarf_tag(&die)) {
		case DW_TAG_variable:
			add_variable(debug, &die, scope);
			break;
		case DW_TAG_lexical_block:
			walk_body(debug, &die, function, scope);
			break;
		case DW_TAG_inlined_subroutine:
			name = dwarf_diename(&die) ?: scope;
			if (strcmp(name, function->name) && !strings_have(&function->inlined, name))
				strings_add(&function->inlined, name);
			walk_body(debug, &die, function, name);
			break;
		}
	}
}

static void add_function(struct debug *debug, Dwarf_Die *die)
{
	struct function_record *record;
	Dwarf_Addr base, start, end;
	void **named;

	if (dwarf_hasattr(die, DW_AT_declaration) || !dwarf_diename(die))
		return;
	record = xzalloc(sizeof(*record));
	record->die = *die;
	record->public = (struct debug_function){
		dwarf_diename(die), dwarf_decl_file(die) ?: "", die_number(die, DW_AT_decl_line, 0),
	};
	*APPEND(debug->functions, debug->nfunctions) = record;
	named = map_slot(&debug->function_named, record->public.name);
	*named = *named ?: record;
	for (ptrdiff_t at = 0; (at = dwarf_ranges(die, at, &base, &start, &end)) > 0;)
		if (start != end)
			*map_slot(&debug->function_at, KEY(start)) = record;
	walk_body(debug, die, &record->public, record->public.name);
}

static void walk_unit(struct debug *debug, Dwarf_Die *unit)
{
	for (Dwarf_Die die = {}; next_child(unit, &die);) {
		switch (dwarf_tag(&die)) {
		case DW_TAG_subprogram:
			add_function(debug, &die);
			break;
		case DW_TAG_variable:
			add_variable(debug, &die, NULL);
			name_type_after(debug, &die);
			break;
		case DW_TAG_typedef:
			name_type_after(debug, &die);
			break;
		case DW_TAG_structure_type:
		case DW_TAG_union_type:
			if (dwarf_diename(&die) && !dwarf_hasattr(&die, DW_AT_declaration))
				add_type(debug, &die, format_tag(&die));
			break;
		case DW_TAG_enumeration_type:
			if (!dwarf_hasattr(&die, DW_AT_declaration))
				add_type(debug, &die, format_tag(&die));
			break;
		}
	}
}

/*
 * Correct the indexes from the symbol table. GCC gives no address to a function that it found
 * identical to another, although it may emit both. And a function's name should map to the instance
 * that is not a clone.
 */
static void match_symbol(struct debug *debug, const char *symbol, const Elf64_Sym *sym)
{
	AUTO_FREE char *name = format("%.*s", (int)strcspn(symbol, "."), symbol);
	void **slot = map_slot(&debug->function_at, KEY(place_of(sym->st_shndx, sym->st_value)));
	struct function_record *record = *slot;

	if (!record)
		*slot = map_get(&debug->function_named, name);
	else if (!strcmp(symbol, record->public.name))
		*map_slot(&debug->function_named, symbol) = record;
}

int debug_read(const struct image *object, struct debug **result)
{
	struct debug *debug = xzalloc(sizeof(*debug));
	/* The compiler emits no .debug_info for an empty unit. */
	const char *error = image_section(object, ".debug_info") ?
			    reader_open(&debug->reader, object) : NULL;

	*result = NULL;
	if (error) {
		debug_free(debug);
		return fail(ST_BAD_FILE, "%s: cannot read its debug information: %s", object->path,
			    error);
	}
	for (Dwarf_Die unit = {}; next_unit(&debug->reader, &unit);)
		walk_unit(debug, &unit);
	for (size_t i = 1; i < object->nsyms; i++)
		if (ELF64_ST_TYPE(object->syms[i].st_info) == STT_FUNC &&
		    symbol_section(object, &object->syms[i]))
			match_symbol(debug, symbol_name(object, &object->syms[i]),
				     &object->syms[i]);
	/* Types are formatted last, because that needs to know which ones are at file scope. */
	for (size_t i = 0; i < debug->nfunctions; i++)
		debug->functions[i]->public.prototype =
			format_prototype(&debug->functions[i]->die, debug);
	for (size_t i = 0; i < debug->nvariables; i++)
		debug->variables[i]->public.type = format_type_of(&debug->variables[i]->die, debug);
	*result = debug;
	return ST_OK;
}

void debug_free(struct debug *debug)
{
	if (!debug)
		return;
	for (size_t i = 0; i < debug->nfunctions; i++) {
		free(debug->functions[i]->public.prototype);
		strings_free(&debug->functions[i]->public.inlined);
		free(debug->functions[i]);
	}
	for (size_t i = 0; i < debug->nvariables; i++) {
		free(debug->variables[i]->public.type);
		free(debug->variables[i]);
	}
	for (size_t i = 0; i < debug->ntypes; i++) {
		free(debug->types[i]->name);
		free(debug->types[i]);
	}
	free(debug->functions);
	free(debug->variables);
	free(debug->types);
	map_free(&debug->function_at);
	map_free(&debug->variable_at);
	map_free(&debug->function_named);
	map_free(&debug->type_named);
	reader_close(&debug->reader);
	free(debug);
}

const struct debug_function *debug_function_at(const struct debug *debug, size_t section,
					       uint64_t offset)
{
	uint64_t place = place_of(section, offset);
	struct function_record *record = map_get(&debug->function_at, KEY(place));

	return record ? &record->public : NULL;
}

const struct debug_variable *debug_variable_at(const struct debug *debug, size_t section,
					       uint64_t offset)
{
	uint64_t place = place_of(section, offset);
	struct variable_record *record = map_get(&debug->variable_at, KEY(place));

	return record ? &record->public : NULL;
}

const struct debug_function *debug_function_named(const struct debug *debug, const char *name)
{
	struct function_record *record = map_get(&debug->function_named, name);

	return record ? &record->public : NULL;
}
