// SPDX-License-Identifier: GPL-2.0
/*
 * The linker keeps a unit's static symbols together, after an STT_FILE symbol with the file's name.
 * Several files may have that name, so each such group is tried. With the right group, every
 * function has the same bytes as in the kernel, and every reference leads to the same symbol or
 * constant.
 *
 * A boot image and its modules have no such symbols. There the unit's sections are placed instead,
 * and its functions must then match in the same way.
 */
#include <string.h>

#include "base/memory.h"
#include "extract/compare.h"
#include "extract/placement.h"
#include "extract/shipped.h"
#include "extract/verify.h"

/* The static symbols of one file: from @first up to, but not including, @end. */
struct group {
	const Elf64_Sym *first, *end;
};

/* Set @atom->def to the kernel's symbol of that name. A static one must be in @group. */
static void find_definition(struct atom *atom, const struct target *shipped,
			    const struct group *group)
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

/* Return the kernel's word for offset @at of @atom. The linker may have moved it to a veneer. */
static const char *linked_word(const struct atom *atom, const char *theirs, uint64_t at)
{
	const struct arch *arch = atom->unit->plain.arch;
	const struct target *shipped = atom->unit->shipped;
	const char *ours = atom->data + at, *veneer;
	int64_t distance = arch->veneer_distance ? arch->veneer_distance(ours, theirs + at) : 0;

	if (!distance)
		return theirs + at;
	veneer = bytes_at(shipped, place_of(shipped, atom->def->sym) + at + distance,
			  2 * arch->step, true);
	return veneer && arch->veneer_distance(ours, veneer + arch->step) == -distance ?
	       veneer : theirs + at;
}

/* Read the linked value of @ref. Fails if the bits outside the relocated field differ. */
static bool read_linked_ref(const struct atom *atom, const char *theirs, const struct ref *ref,
			    struct reloc_value *found)
{
	const struct arch *arch = atom->unit->plain.arch;
	const struct target *shipped = atom->unit->shipped;
	const struct relocation *relocation = relocation_of(arch, ref->type);
	const char *word;

	if (!relocation || ref->at + relocation->size > atom->size)
		return false;
	word = linked_word(atom, theirs, ref->at);
	*found = read_reference(arch, shipped, place_of(shipped, atom->def->sym) + ref->at,
				relocation, word);
	return !((machine_number(arch->machine, word, relocation->size) ^
		  machine_number(arch->machine, atom->data + ref->at, relocation->size)) &
		 ~relocation->field);
}

/*
 * If an address takes two instructions, add the bits from the other one, which has the same symbol
 * and addend.
 */
static void merge_other_half(const struct atom *atom, const char *theirs, const struct ref *ref,
			     struct reloc_value *found)
{
	struct reloc_value other;

	for_each_ref(partner, atom) {
		if (!~found->known)
			return;
		if (partner->to != ref->to || partner->addend != ref->addend ||
		    !read_linked_ref(atom, theirs, partner, &other))
			continue;
		found->value |= other.value & ~found->known;
		found->known |= other.known;
	}
}

static bool literal_matches(const struct target *shipped, struct atom *literal, uint64_t address)
{
	const char *theirs = bytes_at(shipped, address, literal->size, true);

	if (literal->nrefs || !literal->data || is_writable(literal))
		return true;
	literal->address = address;
	return theirs && !memcmp(theirs, literal->data, literal->size);
}

static bool reference_matches(const struct atom *atom, const char *theirs, const struct ref *ref)
{
	const struct target *shipped = atom->unit->shipped;
	const struct definition *def = ref->to->def;
	struct reloc_value found;

	if (ref->to->kind == ATOM_EXTERN)
		def = global_definition(shipped, ref->to->name);
	/* The linker may turn a call to an undefined weak function into a nop. */
	if (!read_linked_ref(atom, theirs, ref, &found))
		return ref->branch && ref->to->weak && !def;
	if (found.import)
		return ref->to->kind == ATOM_EXTERN && !strcmp(found.import, ref->to->name);
	if (ref->to->kind == ATOM_LITERAL) {
		merge_other_half(atom, theirs, ref, &found);
		return ~found.known ||
		       literal_matches(shipped, ref->to, found.value - ref->addend);
	}
	if (def)
		return found.value == ((place_of(shipped, def->sym) + ref->addend) & found.known);
	/* The other targets have no symbol to compare: fragments, entries and linker constants. */
	return ref->to->kind == ATOM_FRAGMENT || ref->to->kind == ATOM_ENTRY ||
	       (ref->to->kind == ATOM_EXTERN && (!ref->branch || ref->to->weak));
}

static bool has_sizes(const struct target *shipped)
{
	return strcmp(shipped->image.symtab->name, KALLSYMS_SECTION);
}

/* True if the function @atom has the same bytes and references as the kernel's. */
static bool code_matches(const struct target *shipped, const struct atom *atom)
{
	const struct arch *arch = atom->unit->plain.arch;
	uint64_t start = atom->def ? place_of(shipped, atom->def->sym) : 0;
	const char *theirs = atom->def ? bytes_at(shipped, start, atom->size, true) : NULL;
	const struct ref *ref = atom->refs, *end = atom->refs + atom->nrefs;

	/* Without sizes, the places of the section's other functions stand in for them. */
	if (!theirs || (has_sizes(shipped) && atom->def->sym->st_size != atom->size) ||
	    atom->size % arch->step)
		return false;
	for (uint64_t at = 0, len; at < atom->size; at += len) {
		while (ref < end && ref->at < at)
			ref++;
		if (ref < end && ref->at == at) {
			if (!reference_matches(atom, theirs, ref))
				return false;
			len = relocation_of(arch, ref->type)->size;
			continue;
		}
		len = memcmp(atom->data + at, linked_word(atom, theirs, at), arch->step) ? 0 :
		      arch->step;
		if (!len && arch->nop_edit_length)
			len = arch->nop_edit_length(atom->data + at, theirs + at, atom->size - at);
		if (!len)
			return false;
	}
	return true;
}

/*
 * Return a variable whose distance from the previous one differs in the kernel; or NULL. Code that
 * uses a section anchor has those distances built in, and has a relocation only for the anchor.
 */
static const struct atom *misplaced_variable(const struct unit *unit)
{
	const struct atom *last = NULL;

	for_each_atom(atom, &unit->plain) {
		if (!unit->plain.arch->anchors || atom->kind != ATOM_DATA || !atom->def ||
		    atom->weak)
			continue;
		if (last && last->sec == atom->sec && !(atom->sec->hdr.sh_flags & SHF_MERGE) &&
		    place_of(unit->shipped, atom->def->sym) - atom->start !=
		    place_of(unit->shipped, last->def->sym) - last->start)
			return atom;
		last = atom;
	}
	return NULL;
}

static bool must_match(const struct atom *atom)
{
	return is_code(atom) && atom->name && atom->owner && !atom->overridden;
}

/* Return the first atom that differs with @group, and count in @matched those that match. */
static const struct atom *try_group(struct unit *unit, const struct group *group, size_t *matched)
{
	const struct atom *first = NULL;

	*matched = 0;
	for_each_atom(atom, &unit->plain)
		find_definition(atom, unit->shipped, group);
	for_each_atom(atom, &unit->plain) {
		if (!must_match(atom))
			continue;
		if (code_matches(unit->shipped, atom))
			++*matched;
		else
			first = first ?: atom;
	}
	return first ?: misplaced_variable(unit);
}

static const char *file_of(const struct image *image, const Elf64_Sym *sym)
{
	return ELF64_ST_TYPE(sym->st_info) == STT_FILE ? basename(symbol_name(image, sym)) : NULL;
}

/* List the candidate groups. The first is empty, for a unit that has no static symbols. */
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

static bool calls_ftrace(const struct arch *arch, const struct atom *atom)
{
	if (!arch->fentry_at)
		return atom->patchable;
	return atom->nrefs && atom->refs->at == arch->fentry_at(atom->data) &&
	       !strcmp(atom->refs->to->name ?: "", "__fentry__");
}

/*
 * True if the kernel's variable has the size of @atom. If its symbol has none, then it must have
 * the same bytes, and only padding may lie between their end and the next symbol.
 */
static bool size_matches(const struct target *shipped, const struct atom *atom)
{
	const Elf64_Sym *sym = atom->def->sym;
	const struct ref *ref = atom->refs, *end = atom->refs + atom->nrefs;
	uint64_t next = sym->st_value + sym->st_size;
	const char *theirs = bytes_at(shipped, sym->st_value, sym->st_size, true);

	if (has_sizes(shipped))
		return sym->st_size == atom->size;
	/* An empty variable, such as a lock's key, has the address of the next symbol. */
	if (!atom->size)
		return true;
	if (sym->st_size < atom->size || sym->st_size - atom->size >= (next & -next))
		return false;
	/* The IDs of types are filled in after linking, so the unit has only zeros there. */
	if (!strcmp(atom->sec->name, BTF_IDS))
		return sym->st_size == atom->size;
	for (uint64_t at = 0; at < sym->st_size; at++) {
		const struct relocation *relocation;

		if (ref < end && ref->at == at) {
			relocation = relocation_of(atom->unit->plain.arch, ref++->type);
			at += relocation ? relocation->size - 1 : 0;
		} else if ((theirs ? theirs[at] : 0) !=
			   (atom->data && at < atom->size ? atom->data[at] : 0)) {
			return false;
		}
	}
	return true;
}

/* Copy the kernel's symbols from the atoms of unit->plain to those of unit->before. */
static void copy_results_to_before(struct unit *unit)
{
	for_each_atom(atom, &unit->before) {
		const struct atom *plain = atom->name ? map_get(&unit->plain.names, atom->name) :
							NULL;

		if (!plain || plain->kind != atom->kind ||
		    (atom->kind == ATOM_DATA && !plain->overridden &&
		     (!plain->def || !same_bytes(plain, atom) ||
		      !size_matches(unit->shipped, plain))))
			continue;
		atom->def = plain->def;
		atom->overridden = plain->overridden;
		atom->traced = atom->kind == ATOM_FUNCTION && calls_ftrace(unit->plain.arch, plain);
	}
}

static const struct atom *match_by_files(struct unit *unit)
{
	AUTO_FREE struct group *groups = NULL;
	size_t n = list_groups(unit, &groups), best = 0, most = 0, ties = 0, matched;
	const struct atom *differs;

	for (size_t i = 0; i < n; i++) {
		size_t score;

		/*
		 * Score the failing groups too, so that the error names the function that really
		 * differs.
		 */
		differs = try_group(unit, &groups[i], &matched);
		score = matched + (differs ? 0 : unit->plain.natoms + count_statics(unit));
		ties = score > most ? 0 : ties + (score == most && !differs && best);
		if (score > most) {
			best = i;
			most = score;
		}
	}
	differs = try_group(unit, &groups[best], &matched);
	/* If two groups match equally well, the unit's static symbols remain unknown. */
	if (!differs && ties)
		for_each_atom(atom, &unit->plain)
			find_definition(atom, unit->shipped, &groups[0]);
	return differs;
}

/* Set the kernel's symbols for the atoms of @sec, which is at *@start unless that is NULL. */
static void put_section(struct unit *unit, const struct section *sec, const uint64_t *start)
{
	for_each_atom(atom, &unit->plain) {
		if (atom->sec != sec)
			continue;
		find_definition(atom, unit->shipped, &(struct group){});
		if (start && atom->name && atom->kind != ATOM_LITERAL && !atom->def)
			atom->def = definition_at(unit->shipped, atom, *start);
	}
}

static const struct atom *first_difference(struct unit *unit, const struct section *sec)
{
	for_each_atom(atom, &unit->plain)
		if (atom->sec == sec && must_match(atom) && !code_matches(unit->shipped, atom))
			return atom;
	return NULL;
}

/* If several places have the code of @sec, it is the kernel's, but its statics remain unknown. */
static const struct atom *match_section(struct unit *unit, const struct section *sec,
					const struct starts *starts)
{
	const struct atom *differs = NULL;
	const uint64_t *found = NULL;
	size_t matches = 0;

	if (starts->n < 2)
		return first_difference(unit, sec);
	for (size_t i = 0; i < starts->n; i++) {
		const struct atom *atom;

		put_section(unit, sec, &starts->v[i]);
		atom = first_difference(unit, sec);
		differs = differs ?: atom;
		if (!atom && !matches++)
			found = &starts->v[i];
	}
	put_section(unit, sec, matches == 1 ? found : NULL);
	return matches ? NULL : differs;
}

static const struct atom *match_by_places(struct unit *unit)
{
	const struct image *image = &unit->plain.image;
	AUTO(placement_free) struct placement placement = {};
	const struct atom *differs = NULL;

	place_sections(&placement, &unit->plain, unit->shipped);
	for (size_t i = 1; i < image->nsecs; i++) {
		const struct starts *starts = &placement.starts[i];

		if (starts->misfit && image->secs[i].hdr.sh_flags & SHF_EXECINSTR)
			return starts->misfit;
		put_section(unit, &image->secs[i], starts->n == 1 ? starts->v : NULL);
	}
	for (size_t i = 1; !differs && i < image->nsecs; i++)
		if (image->secs[i].hdr.sh_flags & SHF_EXECINSTR)
			differs = match_section(unit, &image->secs[i], &placement.starts[i]);
	return differs ?: misplaced_variable(unit);
}

const char *verify_unit(struct unit *unit)
{
	const struct atom *differs = unit->shipped->names_files ? match_by_files(unit) :
								  match_by_places(unit);

	if (differs)
		return differs->name;
	copy_results_to_before(unit);
	return NULL;
}

static bool data_matches(const struct target *shipped, const struct atom *atom)
{
	const char *theirs = bytes_at(shipped, place_of(shipped, atom->def->sym), atom->size, true);
	const struct ref *ref = atom->refs, *end = atom->refs + atom->nrefs;

	for (uint64_t at = 0; at < atom->size; at++) {
		if (ref == end || ref->at != at) {
			if ((theirs ? theirs[at] : 0) != (atom->data ? atom->data[at] : 0))
				return false;
			continue;
		}
		/* reference_matches() does not look into a constant that has pointers itself. */
		if (!theirs || !reference_matches(atom, theirs, ref) ||
		    (ref->to->kind == ATOM_LITERAL && (ref->to->nrefs || is_writable(ref->to))))
			return false;
		at += relocation_of(atom->unit->plain.arch, ref++->type)->size - 1;
	}
	return true;
}

const char *verify_changed_data(const struct unit *unit)
{
	for_each_atom(atom, &unit->before) {
		const struct atom *plain;

		if (atom->kind != ATOM_DATA ||
		    !(atom->superseded || (atom->peer && atom->peer->changed)))
			continue;
		plain = map_get(&unit->plain.names, atom->name);
		if (!atom->def || !data_matches(unit->shipped, plain))
			return atom->name;
	}
	return NULL;
}
