// SPDX-License-Identifier: GPL-2.0
/*
 * The linker keeps a unit's statics together, after a symbol with the name of its file.
 * Each such group is tried in turn. The right one is that with which every function has the
 * shipped bytes, and every reference in those comes to the same symbol or constant.
 */
#include <string.h>

#include "base/memory.h"
#include "extract/proof.h"
#include "extract/shipped.h"

/* Symbols from @first up to @end. */
struct group {
	const Elf64_Sym *first, *end;
};

static void place(struct atom *atom, const struct target *shipped, const struct group *group)
{
	atom->def = NULL;
	atom->address = 0;
	if (!atom->name || atom->kind == ATOM_LITERAL)
		return;
	if (atom->global) {
		atom->def = global_definition(shipped, atom->name);
		atom->overridden = atom->weak && atom->def &&
				   ELF64_ST_BIND(atom->def->sym->st_info) == STB_GLOBAL;
		return;
	}
	for_each_definition(def, shipped, atom->name)
		if (def->sym >= group->first && def->sym < group->end)
			atom->def = def;
}

/* objtool turns the jump of a static key into a nop, and perhaps the call for ftrace. */
static unsigned int nop_length(const char *ours, const char *theirs, uint64_t room)
{
	if (room >= 2 && *ours == '\xeb' && !memcmp(theirs, "\x66\x90", 2))
		return 2;
	if (room >= 5 && (*ours == '\xe8' || *ours == '\xe9') &&
	    !memcmp(theirs, "\x0f\x1f\x44\x00\x00", 5))
		return 5;
	return 0;
}

static bool literal_agrees(const struct target *shipped, struct atom *literal, uint64_t address)
{
	const char *theirs = bytes_at(shipped, address, literal->size, true);

	if (literal->nrefs || !literal->data || is_writable(literal))
		return true;
	literal->address = address;
	return theirs && !memcmp(theirs, literal->data, literal->size);
}

static bool reference_agrees(const struct target *shipped, const struct ref *ref, uint64_t at)
{
	const struct definition *def = ref->to->def;
	const char *import;
	uint64_t value;

	if (!read_reference(shipped, at, ref->type, &value, &import))
		return false;
	if (import)
		return ref->to->kind == ATOM_EXTERN && !strcmp(import, ref->to->name);
	if (ref->to->kind == ATOM_LITERAL)
		return literal_agrees(shipped, ref->to, value - ref->addend);
	if (ref->to->kind == ATOM_EXTERN)
		def = global_definition(shipped, ref->to->name);
	if (def)
		return value - ref->addend == place_of(shipped, def->sym);
	/* What is left has no symbol: a piece, or a number from the linker. */
	return ref->to->kind == ATOM_PIECE ||
	       (ref->to->kind == ATOM_EXTERN && (!ref->branch || ref->to->weak));
}

static bool code_agrees(const struct target *shipped, const struct atom *atom)
{
	uint64_t start = atom->def ? place_of(shipped, atom->def->sym) : 0;
	const char *theirs = atom->def ? bytes_at(shipped, start, atom->size, true) : NULL;
	const struct ref *ref = atom->refs, *end = atom->refs + atom->nrefs;

	if (!theirs || atom->def->sym->st_size != atom->size)
		return false;
	for (uint64_t at = 0, len; at < atom->size; at += len) {
		while (ref < end && ref->at < at)
			ref++;
		if (ref < end && ref->at == at) {
			len = ref->type == R_X86_64_64 ? 8 : 4;
			if (!reference_agrees(shipped, ref, start + at))
				return false;
			continue;
		}
		len = atom->data[at] == theirs[at] ? 1 :
		      nop_length(atom->data + at, theirs + at, atom->size - at);
		if (!len)
			return false;
	}
	return true;
}

/* Returns the first function that differs, and counts those that do not. */
static const struct atom *try_group(struct unit *unit, const struct group *group, size_t *agreed)
{
	const struct atom *first = NULL;

	*agreed = 0;
	for_each_atom(atom, &unit->plain)
		place(atom, unit->shipped, group);
	for_each_atom(atom, &unit->plain) {
		if (!is_code(atom) || !atom->name || !atom->owner || atom->overridden)
			continue;
		if (code_agrees(unit->shipped, atom))
			++*agreed;
		else
			first = first ?: atom;
	}
	return first;
}

static const char *file_of(const struct image *image, const Elf64_Sym *sym)
{
	return ELF64_ST_TYPE(sym->st_info) == STT_FILE ? basename(symbol_name(image, sym)) : NULL;
}

/* The first is empty: a unit with no statics leaves no mark. */
static size_t list_groups(const struct unit *unit, struct group **groups)
{
	const struct image *image = &unit->shipped->image;
	const Elf64_Sym *end = image->syms + image->nsyms;
	const char *name = basename(unit->source);
	size_t n = 0;

	APPEND(*groups, n);
	for (const Elf64_Sym *sym = image->syms; sym < end; sym++) {
		const char *file = file_of(image, sym);

		if (file && (*groups)[n - 1].end == end)
			(*groups)[n - 1].end = sym;
		if (file && !strcmp(file, name))
			*APPEND(*groups, n) = (struct group){ sym, end };
	}
	return n;
}

static size_t count_statics(const struct unit *unit)
{
	size_t n = 0;

	for_each_atom(atom, &unit->plain)
		n += !atom->global && atom->def && atom->def->sym->st_size == atom->size;
	return n;
}

static bool calls_ftrace(const struct atom *atom)
{
	return atom->nrefs && atom->refs->at == (has_endbr(atom->data) ? 5 : 1) &&
	       !strcmp(atom->refs->to->name ?: "", "__fentry__");
}

static void tell_before(struct unit *unit)
{
	for_each_atom(atom, &unit->before) {
		const struct atom *plain = atom->name ? map_get(&unit->plain.names, atom->name) :
							NULL;

		if (!plain || plain->kind != atom->kind ||
		    (atom->kind == ATOM_DATA && !plain->overridden &&
		     (!plain->def || plain->def->sym->st_size != atom->size)))
			continue;
		atom->def = plain->def;
		atom->overridden = plain->overridden;
		atom->traced = atom->kind == ATOM_FUNCTION && calls_ftrace(plain);
	}
}

const char *prove_unit(struct unit *unit)
{
	AUTO_FREE struct group *groups = NULL;
	size_t n = list_groups(unit, &groups), best = 0, most = 0, ties = 0, agreed;
	const struct atom *differs;

	for (size_t i = 0; i < n; i++) {
		size_t score;

		/* Failing groups are ranked too, to name the function that really differs. */
		differs = try_group(unit, &groups[i], &agreed);
		score = agreed + (differs ? 0 : unit->plain.natoms + count_statics(unit));
		ties = score > most ? 0 : ties + (score == most && !differs && best);
		if (score > most) {
			best = i;
			most = score;
		}
	}
	differs = try_group(unit, &groups[best], &agreed);
	if (differs)
		return differs->name;
	/* Nothing tells two such units apart, so their statics stay unknown. */
	if (ties)
		for_each_atom(atom, &unit->plain)
			place(atom, unit->shipped, &groups[0]);
	tell_before(unit);
	return NULL;
}
