// SPDX-License-Identifier: GPL-2.0
/* The second half of reading an object file: find each atom's references and its owner. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "extract/read.h"
#include "extract/sections.h"
#include "extract/split.h"

/* Return the last atom of @sec that starts at or before @offset; or NULL. */
static struct atom **atom_before(const struct object *object, const struct section *sec,
				 int64_t offset)
{
	size_t low = 0, high = object->natoms;

	while (low < high) {
		size_t middle = low + (high - low) / 2;
		const struct atom *atom = object->atoms[middle];

		if (atom->sec < sec || (atom->sec == sec && (int64_t)atom->start <= offset))
			low = middle + 1;
		else
			high = middle;
	}
	return low && object->atoms[low - 1]->sec == sec ? &object->atoms[low - 1] : NULL;
}

/*
 * Return the atom of @sec that holds @offset, or NULL. @exact turns off the rule for labels below.
 */
static struct atom *atom_at(const struct object *object, const struct section *sec, int64_t offset,
			    bool exact)
{
	struct atom **found = atom_before(object, sec, offset);

	if (!found || exact)
		return found ? *found : NULL;
	/* A label just after a function's last instruction belongs to that function. */
	if (offset && (*found)->start == (uint64_t)offset && is_code(*found) && !(*found)->name &&
	    found[-1]->name && !after_prefix(sec->name, ".altinstr_"))
		found--;
	return *found;
}

static struct atom *add_extern(struct object *object, const char *name, bool weak)
{
	struct atom *atom = xzalloc(sizeof(*atom));

	*atom = (struct atom){ .kind = ATOM_EXTERN, .name = name, .weak = weak };
	*APPEND(object->externs, object->nexterns) = atom;
	return atom;
}

/* Set @ref->to and its addend from @rela. An undefined or weak symbol gets an ATOM_EXTERN. */
static void find_target(struct object *object, const struct atom *from, const Elf64_Rela *rela,
			struct atom **by_symbol, struct atom **externs, struct ref *ref)
{
	const struct image *image = &object->image;
	size_t index = ELF64_R_SYM(rela->r_info);
	const Elf64_Sym *sym = &image->syms[index];
	const struct section *sec = symbol_section(image, sym);
	bool weak = ELF64_ST_BIND(sym->st_info) == STB_WEAK;

	/*
	 * Another unit may override a weak symbol, so treat that as external. But the first member
	 * of a table entry always describes the code in this file.
	 */
	if (sec && by_symbol[index] && (!weak || (from->kind == ATOM_ENTRY && !ref->at))) {
		ref->to = by_symbol[index];
		ref->named = true;
		return;
	}
	if (sec && ELF64_ST_BIND(sym->st_info) == STB_LOCAL)
		ref->to = atom_at(object, sec, rela_target(object, from->sec, rela),
				  rela_is_replacement(object, from->sec, rela));
	if (ref->to) {
		ref->addend += sym->st_value - ref->to->start;
		return;
	}
	if (!externs[index])
		externs[index] = add_extern(object, sym->st_name || !sec ? symbol_name(image, sym) :
					    sec->name, weak);
	ref->to = externs[index];
	ref->named = true;
}

static bool is_branch(const struct object *object, const struct atom *from, const struct ref *ref)
{
	return is_code(from) && object->arch->is_branch(from->data, ref->at, ref->type);
}

static void add_refs(struct object *object, const struct section *relas, struct atom **by_symbol,
		     struct atom **externs)
{
	const struct section *sec = &object->image.secs[relas->hdr.sh_info];

	for (size_t i = 0; i < nr_relas(relas); i++) {
		const Elf64_Rela *rela = rela_at(relas, i);
		struct atom **from = atom_before(object, sec, rela->r_offset);
		struct ref *ref;

		if (!from || rela_is_ignored(object, sec, rela))
			continue;
		ref = APPEND((*from)->refs, (*from)->nrefs);
		ref->at = rela->r_offset - (*from)->start;
		ref->type = ELF64_R_TYPE(rela->r_info);
		ref->addend = rela->r_addend;
		ref->branch = is_branch(object, *from, ref);
		find_target(object, *from, rela, by_symbol, externs, ref);
	}
}

/* If @implicit leaves its atom, turn it into an ordinary reference and zero its operand. */
static int add_implicit_ref(struct object *object, const struct implicit_ref *implicit)
{
	const struct arch *arch = object->arch;
	struct atom *from = atom_at(object, implicit->sec, implicit->at, true), *to;
	char *word = object->image.file.data + implicit->sec->hdr.sh_offset + implicit->at;
	struct ref *ref;

	/*
	 * A branch to the end of a replacement is internal: the kernel maps it to the original's
	 * end.
	 */
	if (!from || implicit->to - from->start < from->size + from->replacement)
		return ST_OK;
	if (implicit->to > implicit->sec->hdr.sh_size)
		return fail(ST_CANNOT_PATCH,
			    "%s refers to a place outside its section, with no relocation",
			    from->name ?: implicit->sec->name);
	to = atom_at(object, implicit->sec, implicit->to, true);
	/*
	 * A label after a function's last instruction is never reached, so ignore what follows it.
	 */
	if (from->kind == ATOM_FUNCTION && to->replacement && to->start == implicit->to &&
	    to->start == from->start + from->size)
		return ST_OK;
	ref = APPEND(from->refs, from->nrefs);
	*ref = (struct ref){ implicit->at - from->start, implicit->type, to };
	ref->addend = implicit->to - to->start;
	ref->branch = is_branch(object, from, ref);
	machine_set_number(arch->machine, word, arch->step,
			   machine_number(arch->machine, word, arch->step) &
			   ~relocation_of(arch, ref->type)->field);
	return ST_OK;
}

/* Set @patchable and @lead. An ftrace site starts at its function, or in the nops before it. */
static void record_ftrace_sites(struct object *object, const struct section *relas)
{
	const struct image *image = &object->image;

	for (size_t i = 0; i < nr_relas(relas); i++) {
		const Elf64_Rela *rela = rela_at(relas, i);
		const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];
		uint64_t site = sym->st_value + rela->r_addend;
		struct atom *function = atom_at(object, symbol_section(image, sym),
						site + image->machine->site_lead, true);

		if (!function || function->kind != ATOM_FUNCTION || function->start < site)
			continue;
		function->patchable = true;
		function->lead = function->start - site;
	}
}

static int compare_refs(const void *a, const void *b)
{
	const struct ref *x = a, *y = b;

	return (x->at > y->at) - (x->at < y->at);
}

/* Attach entries table by table, so that their order does not depend on the section order. */
static void attach_entries(struct object *object)
{
	for (unsigned int table = 1; table <= nr_tables(); table++) {
		const struct section *sec = NULL;
		bool wanted = false;

		for_each_atom(atom, object) {
			if (atom->kind != ATOM_ENTRY || !atom->nrefs)
				continue;
			if (atom->sec != sec)
				wanted = table_of(atom->sec->name) == table;
			sec = atom->sec;
			if (wanted)
				*APPEND(atom->refs->to->entries, atom->refs->to->nentries) = atom;
		}
	}
}

/*
 * True for a fragment that is private to its user. Others may be used elsewhere, so are not copied.
 */
static bool can_be_owned(const struct object *object, const struct atom *atom)
{
	return atom->kind == ATOM_FRAGMENT && !atom->owner && !atom->name &&
	       (after_prefix(atom->sec->name, ".altinstr_") ||
		(is_code(atom) && object->arch->implicit_type) ||
		after_prefix(atom->sec->name, ".rodata"));
}

/*
 * True for a static table of constant labels, as in "goto *table[i]". It means nothing without its
 * function, so it is a part of that, like the table of a switch statement.
 */
static bool is_label_table(const struct atom *atom)
{
	if (atom->kind != ATOM_DATA || atom->global || !atom->nrefs ||
	    (is_writable(atom) && !after_prefix(atom->sec->name, ".data.rel.ro")))
		return false;
	for_each_ref(ref, atom)
		if (!is_label(ref))
			return false;
	return true;
}

static void add_part(struct atom *owner, struct atom *atom)
{
	atom->owner = owner;
	atom->rank = owner->nparts;
	*APPEND(owner->parts, owner->nparts) = atom;
}

static void find_parts(struct object *object, struct atom *owner)
{
	AUTO_FREE char *name = format("%s.cold", owner->name);
	struct atom *cold = map_get(&object->names, name);

	add_part(owner, owner);
	if (cold)
		add_part(owner, cold);
	for (size_t i = 0; i < owner->nparts; i++) {
		struct atom *part = owner->parts[i];

		for (size_t j = 0; j < part->nentries; j++)
			add_part(owner, part->entries[j]);
		/*
		 * A cold part may be named after an alias of its function, so also find it by
		 * reference.
		 */
		for_each_ref(ref, part) {
			if (is_code(part) && !ref->to->owner && is_label_table(ref->to)) {
				ref->to->kind = ATOM_FRAGMENT;
				add_part(owner, ref->to);
			} else if (can_be_owned(object, ref->to) ||
				   (ref->to->kind == ATOM_FRAGMENT && !ref->to->owner &&
				    ends_with(ref->to->name ?: "", ".cold"))) {
				add_part(owner, ref->to);
			}
		}
	}
}

int object_read(struct object *object, const char *path, const struct formats *formats,
		struct unit *unit)
{
	AUTO_FREE struct atom **by_symbol = NULL;
	AUTO_FREE struct implicit_ref *implicit = NULL;
	const struct image *image = &object->image;
	int status = image_open(&object->image, path, IMAGE_OBJECT);
	size_t nimplicit;

	if (status)
		return status;
	object->arch = formats->arch;
	nimplicit = list_implicit_refs(object->arch, image, &implicit);
	by_symbol = xzalloc(2 * image->nsyms * sizeof(*by_symbol));
	status = split_object(object, formats, implicit, nimplicit, by_symbol);
	for (size_t i = 0; !status && i < nimplicit; i++)
		status = add_implicit_ref(object, &implicit[i]);
	if (status)
		return status;
	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++) {
		if (!nr_relas(sec))
			continue;
		add_refs(object, sec, by_symbol, by_symbol + image->nsyms);
		if (object->arch->machine->ftrace_sites &&
		    !strcmp(image->secs[sec->hdr.sh_info].name, PATCHABLE_ENTRIES))
			record_ftrace_sites(object, sec);
	}
	for_each_atom(atom, object) {
		atom->unit = unit;
		if (atom->nrefs)
			qsort(atom->refs, atom->nrefs, sizeof(*atom->refs), compare_refs);
	}
	attach_entries(object);
	for_each_atom(atom, object)
		if (atom->kind == ATOM_FUNCTION)
			find_parts(object, atom);
	/* The functions came first, because they may take a variable as a part. */
	for_each_atom(atom, object)
		if (atom->kind == ATOM_DATA || atom->kind == ATOM_LITERAL)
			find_parts(object, atom);
	return ST_OK;
}
