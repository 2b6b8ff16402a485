/* SPDX-License-Identifier: GPL-2.0 */
/* Check that each function in the patch can be replaced, and that no old copy stays in use. */
#ifndef KLPCTL_AUTHOR_REPLACED_H
#define KLPCTL_AUTHOR_REPLACED_H

#include "author/link.h"
#include "base/strings.h"

/* Fail for a function that the kernel would refuse, and warn of clones that stay in use. */
int check_replaced(const struct link *link);

/*
 * Format for a message those of the functions @names that the patch does not replace and that are
 * not clones of @func. Returns NULL if there are none.
 */
char *format_unpatched(const struct link *link, const struct table_func *func,
		       const struct strings *names);

#endif
