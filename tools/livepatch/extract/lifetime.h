/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find what has to outlive a patch, and which of its variables a later patch shares.
 * skeleton/resident.h and skeleton/variables.h act on the result.
 */
#ifndef KLPCTL_EXTRACT_LIFETIME_H
#define KLPCTL_EXTRACT_LIFETIME_H

#include "extract/plan.h"

/* The section of a patch whose pages are never freed. */
#define LASTING_SECTION ".data..ro_after_init"

/* Must match enum klpctl_kind in skeleton/skeleton.h, which describes them. */
enum variable_kind {
	SHARED_VARIABLE,
	SHARED_IMMOVABLE,
	SHARED_CONSTANT,
	SHARED_TYPE,
};

/* A reference to a variable, from a part of another copy. */
struct variable_use {
	const struct atom *part;
	const struct ref *ref;
};

struct variable {
	const struct atom *atom;	/* NULL for a type */
	const char *object, *file;
	char *name;			/* "FUNCTION::NAME" for a static in a function */
	enum variable_kind kind;
	uint64_t signature;
	struct variable_use *uses;
	size_t nuses;
};

struct lifetime {
	const struct atom *resident_for;	/* a copy that makes the module resident; or NULL */
	bool has_constants, has_variables;
	struct variable *variables;
	size_t nvariables;
};

/* True if the copy of @part goes into LASTING_SECTION. */
bool is_lasting_constant(const struct atom *part);
/* Fill the zeroed @lifetime. Call collect_copies() first. */
void find_lifetime(const struct plan *plan, struct lifetime *lifetime);
void lifetime_free(struct lifetime *lifetime);

#endif
