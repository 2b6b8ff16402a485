/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find the new declarations in a changed header. A declaration makes no code or data, so it can
 * change only a unit that uses its name. A new macro is not one: see builder/headers.c.
 */
#ifndef KLPCTL_BUILDER_DECLARATIONS_H
#define KLPCTL_BUILDER_DECLARATIONS_H

#include "base/strings.h"
#include "diff/change.h"

/*
 * Write to @rest the new text of @header, with blanks in place of the new types, prototypes, extern
 * variables and static inline functions. Add the names of those functions and variables to @names.
 * Returns true if @rest is the old text, but for comments and the amount of white space.
 */
bool remove_new_declarations(const struct change *header, struct blob *rest, struct strings *names);

/* True if @word is in the @size bytes of @text, and not as a part of a longer identifier. */
bool has_word(const char *text, size_t size, const char *word);

#endif
