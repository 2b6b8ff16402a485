/* SPDX-License-Identifier: GPL-2.0 */
/* Work out from the symbol table alone whether two symbols come from one source file. */
#ifndef KLPCTL_AUTHOR_SOURCE_FILE_H
#define KLPCTL_AUTHOR_SOURCE_FILE_H

#include "author/target.h"

/* True if the function @func may be from the same file as @other, or if that cannot be told. */
bool may_share_file(const struct target *target, const struct definition *func,
		    const struct definition *other);

#endif
