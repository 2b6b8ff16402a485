/* SPDX-License-Identifier: GPL-2.0 */
/* Find the functions that a unit may use, from the output of the preprocessor. Thread-safe. */
#ifndef KLPCTL_TREE_USED_FUNCTIONS_H
#define KLPCTL_TREE_USED_FUNCTIONS_H

#include "base/blob.h"

/*
 * @text has line markers, and ends with a NUL. For each function in it that may be used, append a
 * line "LINE FILE" to @list, which says where its body starts. This may list too many.
 */
void list_used_functions(const char *text, struct blob *list);

#endif
