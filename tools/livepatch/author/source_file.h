/* SPDX-License-Identifier: GPL-2.0 */
/* Which source file a symbol came from, as far as a symbol table shows it. */
#ifndef KLPCTL_AUTHOR_SOURCE_FILE_H
#define KLPCTL_AUTHOR_SOURCE_FILE_H

#include "author/target.h"

/* Whether the function @func may be from the file that @other is from. True if in doubt. */
bool may_share_file(const struct target *target, const struct definition *func,
		    const struct definition *other);

#endif
