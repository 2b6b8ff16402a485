/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find what has changed in a header. A declaration makes no code or data, so it can change only a
 * unit that uses its name.
 */
#ifndef KLPCTL_BUILDER_DECLARATIONS_H
#define KLPCTL_BUILDER_DECLARATIONS_H

#include "base/strings.h"
#include "debug/definers.h"
#include "diff/change.h"

struct header_change {
	struct strings names;		/* the new declarations and macros */
	struct strings symbols;		/* the prototypes and extern variables that change or go */
	struct definition_lines *functions;	/* the static functions that change or go */
	size_t nfunctions;
	struct strings types;		/* the tags of the structures and unions that change */
	bool has_macro;			/* one of @names is a macro */
	bool is_complete;		/* nothing else changes, nor any of @types */
};

/* Fill the zeroed @change. */
void describe_header_change(const struct change *header, struct header_change *change);
void header_change_free(struct header_change *change);

/*
 * Write to @rest the new text of @header, with blanks in place of the new types, prototypes, extern
 * variables and static inline functions. Add the names of those functions and variables to @names.
 * Returns true if @rest is the old text, but for comments and the amount of white space.
 */
bool remove_new_declarations(const struct change *header, struct blob *rest, struct strings *names);

/* True if @word is in the @size bytes of @text, and not as a part of a longer identifier. */
bool has_word(const char *text, size_t size, const char *word);

#endif
