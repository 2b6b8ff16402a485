/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An atom is the smallest piece of an object file that the builder compares or copies: a function,
 * a variable, a constant or a table entry. Each step of a build fills in some of its members.
 */
#ifndef KLPCTL_EXTRACT_ATOM_H
#define KLPCTL_EXTRACT_ATOM_H

#include <stdbool.h>
#include <stdint.h>

#include "author/target.h"
#include "elf/image.h"

struct atom;
struct unit;

enum atom_kind {
	ATOM_EXTERN,	/* an undefined symbol, which has only a name */
	ATOM_FUNCTION,
	ATOM_DATA,
	ATOM_LITERAL,	/* a compiler-made constant; its address is irrelevant */
	ATOM_FRAGMENT,	/* a cold part, jump table, alternative, or unnamed bytes */
	ATOM_ENTRY,	/* an entry of a table about code, such as __ex_table */
};

enum action {
	ACTION_KEEP,
	ACTION_UNPATCHABLE,	/* changed, but a patch cannot replace it */
	ACTION_REPLACE,		/* calls to the original are redirected to the copy */
	ACTION_PRIVATE,		/* the original stays; its callers are replaced */
	ACTION_NEW,
};

/* Where a reference points in the patch: to a copy, to a kernel symbol, or else to address 0. */
struct destination {
	struct atom *copy;
	const struct target *target;
	const struct definition *def;
	int64_t offset;
};

/* A relocation at offset @at of an atom. */
struct ref {
	uint64_t at;
	uint32_t type;
	struct atom *to;
	int64_t addend;		/* from the start of @to */
	bool named;		/* it uses the symbol of @to, not a label inside it */
	bool branch;		/* a call or a jump, so no address is taken */
	struct destination dest;
};

struct atom {
	enum atom_kind kind;
	const char *name;	/* NULL for an entry, and for most fragments */
	struct unit *unit;
	const struct section *sec;
	const char *data;	/* NULL if all bytes are zero */
	uint64_t start, size;
	bool global, weak;
	bool replacement;	/* this is the replacement code of an alternative */
	bool patchable;		/* it is listed in __patchable_function_entries */
	unsigned int lead;	/* how many bytes before the function its ftrace site starts */
	struct ref *refs;	/* sorted by offset */
	size_t nrefs;
	struct atom **entries;	/* the table entries that point into this atom */
	size_t nentries;

	/*
	 * A function, variable or literal owns its parts: itself first, then its cold part, jump
	 * tables, alternatives and table entries. @rank is the index in the owner's @parts. Some
	 * fragments have no owner.
	 */
	struct atom *owner, **parts;
	size_t rank, nparts;

	/*
	 * Set by verify_unit() for the unchanged code: the kernel's symbol for this atom, whether
	 * it has an ftrace site (@traced), and whether it is weak and lost to a strong symbol
	 * (@overridden). @searched is set once its callers in other units have been looked for.
	 */
	const struct definition *def;
	uint64_t address;	/* of a literal in the kernel; 0 if unknown */
	bool traced, overridden, searched;

	/*
	 * Set by pair_unit(): the same function or variable in the other version of the unit. A
	 * changed constant that the patch copies has no peer, and both versions are @superseded.
	 * pair_unit() also sets @overridden for a new weak definition.
	 */
	struct atom *peer;
	bool changed, superseded;

	/* Set for the changed code: what the patch does with it and why, and where its copy is. */
	enum action action;
	const char *reason, *detail;
	bool forced, collected, dropped;
	bool repointed;		/* stores make each pointer to the original lead to the copy */
	size_t out_section;
	uint64_t out_offset;
};

/* Iterate over an array of pointers. */
#define for_each_of(type, each, array, n) \
	for (typeof(type) *(*each##_at) = (array), *(each); \
	     each##_at < (array) + (n) && ((each) = *each##_at); each##_at++)

#define for_each_ref(each, atom) \
	for (struct ref *(each) = (atom)->refs; (each) < (atom)->refs + (atom)->nrefs; (each)++)

static inline bool is_code(const struct atom *atom)
{
	return atom->sec && atom->sec->hdr.sh_flags & SHF_EXECINSTR;
}

static inline bool is_writable(const struct atom *atom)
{
	return atom->sec && atom->sec->hdr.sh_flags & SHF_WRITE;
}

/* True if @ref takes the address of a place inside a function. */
static inline bool is_label(const struct ref *ref)
{
	return is_code(ref->to) && !ref->named && !ref->branch &&
	       (ref->addend > 0 || ref->to->kind == ATOM_FRAGMENT);
}

/* True if another unit can refer to @atom by name. */
static inline bool is_public(const struct atom *atom)
{
	return atom->kind == ATOM_EXTERN || atom->global;
}

#endif
