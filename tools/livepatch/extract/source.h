/* SPDX-License-Identifier: GPL-2.0 */
/* From the file and line in the debug information to the source text that the diffs change. */
#ifndef KLPCTL_EXTRACT_SOURCE_H
#define KLPCTL_EXTRACT_SOURCE_H

#include "extract/plan.h"

/*
 * Return the change to @file, or NULL if it has none. @file is spelt as in the debug information of
 * the unchanged code for change_of(), and of the changed code for change_of_new().
 */
const struct change *change_of(const struct plan *plan, const char *file);
const struct change *change_of_new(const struct plan *plan, const char *file);

/* Return the start of the line after the one at @at; or @end. */
const char *next_line(const char *at, const char *end);
/* Return the start of @line in the old text of the file; or the end of that text. */
const char *old_line(const struct change *change, int line);

#endif
