/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that a patch replaces: can they be, and is that all of their code? */
#ifndef KLPCTL_AUTHOR_REPLACED_H
#define KLPCTL_AUTHOR_REPLACED_H

#include "author/link.h"
#include "base/strings.h"

/* Fails for those that the kernel would refuse, and warns of clones that stay in use. */
int check_replaced(const struct link *link);

/*
 * Those of the functions @names that neither the patch replaces nor the compiler
 * made of @func, as text for a message; NULL if there are none.
 */
char *format_unpatched(const struct link *link, const struct table_func *func,
		       const struct strings *names);

#endif
