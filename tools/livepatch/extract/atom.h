/* SPDX-License-Identifier: GPL-2.0 */
/* The things that an object file is cut into. Each step of a build fills in some members. */
#ifndef KLPCTL_EXTRACT_ATOM_H
#define KLPCTL_EXTRACT_ATOM_H

#include <stdbool.h>
#include <stdint.h>

#include "author/target.h"
#include "elf/image.h"

struct atom;
struct unit;

enum atom_kind {
	ATOM_EXTERN,	/* just a name, which the linker looks up */
	ATOM_FUNCTION,
	ATOM_DATA,
	ATOM_LITERAL,	/* the compiler's own constant: only its value matters */
	ATOM_FRAGMENT,	/* a cold part, a switch table, an alternative, or what has no symbol */
	ATOM_ENTRY,	/* of a table that tells the kernel about a place in the code */
};

enum action {
	ACTION_KEEP,
	ACTION_UNPATCHABLE,	/* it has changed, but no patch can reach it */
	ACTION_REPLACE,	/* ftrace redirects the original */
	ACTION_PRIVATE,	/* the original stays, and its callers are replaced */
	ACTION_NEW,
};

/* What a reference means in the patch: a copy, a symbol of the kernel, or else zero. */
struct destination {
	struct atom *copy;
	const struct target *target;
	const struct definition *def;
	int64_t offset;
};

/* A relocation. */
struct ref {
	uint64_t at;
	uint32_t type;
	struct atom *to;
	int64_t addend;		/* from the start of that */
	bool named;		/* by a symbol, so not to a label within */
	bool branch;		/* a call or a jump, which takes no address */
	struct destination dest;
};

struct atom {
	enum atom_kind kind;
	const char *name;	/* NULL for an entry, and for most pieces */
	struct unit *unit;
	const struct section *sec;
	const char *data;	/* NULL: all zero */
	uint64_t start, size;
	bool global, weak;
	bool replacement;	/* it is the other code of an alternative */
	bool patchable;		/* the compiler listed a site for ftrace to fill in */
	unsigned int lead;	/* how far before the function that site starts */
	struct ref *refs;	/* in order */
	size_t nrefs;
	struct atom **entries;	/* those that tell of a place in this */
	size_t nentries;

	/* A function or a datum is the first of its own parts. Some pieces have no owner. */
	struct atom *owner, **parts;
	size_t rank, nparts;

	/* The proof, for what there was before: where it is in the kernel. */
	const struct definition *def;
	uint64_t address;	/* of a literal; 0 if it is not known */
	bool traced, overridden, searched;

	/* The comparison. Before and after point to each other. */
	struct atom *peer;
	bool changed;

	/* The plan, for what there is after. */
	enum action action;
	const char *reason, *detail;
	bool forced, collected, dropped;
	size_t out_section;
	uint64_t out_offset;
};

/* Over an array of pointers. */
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

/* Whether another unit can mean it by its name. */
static inline bool is_public(const struct atom *atom)
{
	return atom->kind == ATOM_EXTERN || atom->global;
}

#endif
