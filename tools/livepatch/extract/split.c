// SPDX-License-Identifier: GPL-2.0
/* Each symbol becomes an atom, and so do each table entry and each gap between symbols. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "extract/sections.h"
#include "extract/split.h"

/* A place where an atom starts: at a symbol, or at the target of a reference. */
struct boundary {
	size_t section;
	uint64_t offset;
	const Elf64_Sym *sym;
	const char *name;
	bool replacement;
};

struct splitter {
	struct object *object;
	const struct image *image;
	struct atom **by_symbol;
	struct map statics;
	struct boundary *bounds;
	size_t nbounds;
};

int64_t rela_target(const struct object *object, const struct section *from,
		    const Elf64_Rela *rela)
{
	bool biased = from->hdr.sh_flags & SHF_EXECINSTR && object->arch->bias;

	return object->image.syms[ELF64_R_SYM(rela->r_info)].st_value + rela->r_addend +
	       (biased ? object->arch->bias(ELF64_R_TYPE(rela->r_info)) : 0);
}

bool rela_is_replacement(const struct object *object, const struct section *from,
			 const Elf64_Rela *rela)
{
	size_t size = object->arch->machine->alternative.size;

	return !strcmp(from->name, ALTERNATIVES) && rela->r_offset % size == ALT_REPLACEMENT_AT &&
	       rela->r_offset - ALT_REPLACEMENT_AT + size <= from->hdr.sh_size;
}

bool rela_is_ignored(const struct object *object, const struct section *from,
		     const Elf64_Rela *rela)
{
	const struct arch *arch = object->arch;
	const char *entry;

	/* R_*_NONE is 0 on every architecture. */
	if (!rela_is_replacement(object, from, rela))
		return !ELF64_R_TYPE(rela->r_info);
	entry = from->data + rela->r_offset - ALT_REPLACEMENT_AT;
	return !entry[arch->machine->alternative.new_length_at] &&
	       !(arch->has_callback && arch->has_callback(entry));
}

static bool is_analysed(const struct section *sec)
{
	return sec && sec->hdr.sh_flags & SHF_ALLOC && !is_ignored(sec->name);
}

static bool is_sized(const Elf64_Sym *sym)
{
	return sym && (ELF64_ST_TYPE(sym->st_info) == STT_OBJECT ||
		       (ELF64_ST_TYPE(sym->st_info) == STT_FUNC && sym->st_size));
}

static void add_symbol_bounds(struct splitter *c)
{
	for (const Elf64_Sym *sym = c->image->syms; sym < c->image->syms + c->image->nsyms; sym++) {
		const char *name = symbol_name(c->image, sym);

		if (*name && symbol_section(c->image, sym) && !is_mapping_symbol(name) &&
		    ELF64_ST_TYPE(sym->st_info) != STT_SECTION)
			*APPEND(c->bounds, c->nbounds) =
				(struct boundary){ sym->st_shndx, sym->st_value, sym, name };
	}
}

/* True for a section that holds the fragments or strings of many functions side by side. */
static bool is_shared(const struct section *sec)
{
	return sec && (after_prefix(sec->name, ".altinstr_") || ends_with(sec->name, ".rodata") ||
		       sec->hdr.sh_flags & SHF_STRINGS);
}

static void add_target_bounds(struct splitter *c, const struct section *relas)
{
	const struct section *from = &c->image->secs[relas->hdr.sh_info];

	if (!is_analysed(from) || after_prefix(from->name, ".altinstr_"))
		return;
	for (size_t i = 0; i < nr_relas(relas); i++) {
		const Elf64_Rela *rela = rela_at(relas, i);
		const Elf64_Sym *sym = &c->image->syms[ELF64_R_SYM(rela->r_info)];
		const struct section *to = symbol_section(c->image, sym);
		bool replacement = rela_is_replacement(c->object, from, rela);

		if (!to || ELF64_ST_TYPE(sym->st_info) != STT_SECTION ||
		    rela_is_ignored(c->object, from, rela))
			continue;
		/*
		 * A table entry otherwise points into the middle of an atom, and must not split it.
		 */
		if (replacement ||
		    (table_of(from->name) ? to->hdr.sh_flags & SHF_STRINGS : is_shared(to)))
			*APPEND(c->bounds, c->nbounds) = (struct boundary){
				sym->st_shndx, rela_target(c->object, from, rela),
				.replacement = replacement,
			};
	}
}

/* Start an atom at each target of an implicit reference that leaves its function. */
static void add_implicit_bounds(struct splitter *c, const struct implicit_ref *implicit, size_t n)
{
	const struct implicit_ref *end = implicit + n;
	size_t nbounds = c->nbounds;

	for (size_t i = 0; i < nbounds; i++) {
		const struct boundary bound = c->bounds[i];
		const struct section *sec = &c->image->secs[bound.section];

		if (!is_sized(bound.sym))
			continue;
		while (implicit < end &&
		       (implicit->sec < sec ||
			(implicit->sec == sec && implicit->at < bound.offset)))
			implicit++;
		for (; implicit < end && implicit->sec == sec &&
		     implicit->at - bound.offset < bound.sym->st_size; implicit++)
			if (implicit->to - bound.offset >= bound.sym->st_size)
				*APPEND(c->bounds, c->nbounds) =
					(struct boundary){ bound.section, implicit->to };
	}
}

/* Order the boundaries at one offset: empty variables, then sized symbols, then labels. */
static int precedence(const struct boundary *bound)
{
	if (!is_sized(bound->sym))
		return bound->sym ? 3 : bound->replacement ? 4 : 5;
	return !bound->sym->st_size ? 0 : ELF64_ST_BIND(bound->sym->st_info) == STB_WEAK ? 2 : 1;
}

static int compare_bounds(const void *a, const void *b)
{
	const struct boundary *x = a, *y = b;

	return (x->section > y->section) - (x->section < y->section) ?:
	       (x->offset > y->offset) - (x->offset < y->offset) ?:
	       precedence(x) - precedence(y) ?: strcmp(x->name ?: "", y->name ?: "");
}

static struct atom *add_atom(struct splitter *c, enum atom_kind kind, const struct section *sec,
			     uint64_t start, uint64_t size)
{
	struct atom *atom = xzalloc(sizeof(*atom));

	*atom = (struct atom){
		.kind = kind, .sec = sec, .data = sec->data ? sec->data + start : NULL,
		.start = start, .size = size,
	};
	*APPEND(c->object->atoms, c->object->natoms) = atom;
	return atom;
}

static enum atom_kind kind_of(const struct section *sec, const struct boundary *bound)
{
	static const char * const constants[] = {
		"__func__.", "__FUNCTION__.", "__PRETTY_FUNCTION__.", "CSWTCH.", "C.",
		"__compound_literal.",
	};

	if (sec->hdr.sh_flags & SHF_EXECINSTR)
		return is_sized(bound->sym) && !ends_with(bound->name, ".cold") ? ATOM_FUNCTION :
										  ATOM_FRAGMENT;
	if (bound->name ? !!after_prefix(bound->name, ".L") : sec->hdr.sh_flags & SHF_STRINGS)
		return ATOM_LITERAL;
	if (!is_sized(bound->sym))
		return ATOM_FRAGMENT;
	for (size_t i = 0; !(sec->hdr.sh_flags & SHF_WRITE) && i < ARRAY_SIZE(constants); i++)
		if (after_prefix(bound->name, constants[i]))
			return ATOM_LITERAL;
	return ATOM_DATA;
}

/* Record the symbol at @bound as a name of @atom. */
static void give_name(struct splitter *c, struct atom *atom, const struct boundary *bound)
{
	int bind = ELF64_ST_BIND(bound->sym->st_info);
	bool global = bind != STB_LOCAL && !map_get(&c->statics, bound->name);

	/* If the atom has several names, prefer a global one. */
	if (!atom->name || (global && !atom->global)) {
		atom->name = bound->name;
		atom->global = global;
		atom->weak = bind == STB_WEAK;
	}
	if (atom->kind == ATOM_FRAGMENT && !is_sized(bound->sym))
		return;
	c->by_symbol[bound->sym - c->image->syms] = atom;
	*map_slot(&c->object->names, bound->name) = atom;
	if (global)
		strings_add(&c->object->publics, bound->name);
}

/*
 * Return the size of the atom at @bound: its symbol's or string's, or else up to the next boundary.
 */
static uint64_t size_at(const struct section *sec, const struct boundary *bound,
			const struct boundary *end)
{
	const struct boundary *next = bound;
	uint64_t room = sec->hdr.sh_size - bound->offset;

	if (is_sized(bound->sym))
		return bound->sym->st_size < room ? bound->sym->st_size : room;
	if (sec->hdr.sh_flags & SHF_STRINGS && sec->hdr.sh_entsize == 1 && sec->data && room)
		return strnlen(sec->data + bound->offset, room - 1) + 1;
	while (next < end && next->offset == bound->offset)
		next++;
	return next < end && next->offset < sec->hdr.sh_size ? next->offset - bound->offset : room;
}

static void split_section(struct splitter *c, const struct section *sec,
			  const struct boundary *bound, const struct boundary *end)
{
	struct atom *last = NULL;
	uint64_t done = 0;

	for (; bound < end && bound->offset <= sec->hdr.sh_size; bound++) {
		if (bound->offset < done) {
			if (bound->offset == last->start && is_sized(bound->sym))
				give_name(c, last, bound);
			continue;
		}
		if (bound->offset > done)
			add_atom(c, ATOM_FRAGMENT, sec, done, bound->offset - done);
		last = add_atom(c, kind_of(sec, bound), sec, bound->offset,
				size_at(sec, bound, end));
		last->replacement = bound->replacement;
		done = last->start + last->size;
		if (bound->sym)
			give_name(c, last, bound);
	}
	if (done < sec->hdr.sh_size)
		add_atom(c, ATOM_FRAGMENT, sec, done, sec->hdr.sh_size - done);
}

static int split_table(struct splitter *c, const struct section *sec, size_t size)
{
	if (!size || sec->hdr.sh_size % size || !sec->data)
		return fail(ST_UNSUPPORTED, "the entries of this kernel's %s are not of %zu bytes",
			    sec->name, size);
	for (uint64_t at = 0; at < sec->hdr.sh_size; at += size)
		add_atom(c, ATOM_ENTRY, sec, at, size);
	return ST_OK;
}

static void sort_bounds(struct splitter *c)
{
	if (c->nbounds)
		qsort(c->bounds, c->nbounds, sizeof(*c->bounds), compare_bounds);
}

int split_object(struct object *object, const struct formats *formats,
		 const struct implicit_ref *implicit, size_t nimplicit, struct atom **by_symbol)
{
	const struct image *image = &object->image;
	const struct section *statics = image_section(image, STATICS_SECTION);
	struct splitter c = { object, image, by_symbol };
	int status = ST_OK;
	size_t end = 0;

	for (const char *name = NULL; (name = next_string(statics, name));)
		*map_slot(&c.statics, name) = &c;
	add_symbol_bounds(&c);
	sort_bounds(&c);
	add_implicit_bounds(&c, implicit, nimplicit);
	for (size_t i = 1; i < image->nsecs; i++)
		if (nr_relas(&image->secs[i]))
			add_target_bounds(&c, &image->secs[i]);
	sort_bounds(&c);

	for (size_t i = 1; !status && i < image->nsecs; i++) {
		const struct section *sec = &image->secs[i];
		size_t first = end;

		while (end < c.nbounds && c.bounds[end].section == i)
			end++;
		if (is_analysed(sec) && table_of(sec->name))
			status = split_table(&c, sec, entry_size(formats, sec->name));
		else if (is_analysed(sec))
			split_section(&c, sec, c.bounds + first, c.bounds + end);
	}
	map_free(&c.statics);
	free(c.bounds);
	return status;
}
