/* SPDX-License-Identifier: GPL-2.0 */
/* The step between resolving and rewriting: check a hand-written patch for common mistakes. */
#ifndef KLPCTL_AUTHOR_CHECKS_H
#define KLPCTL_AUTHOR_CHECKS_H

#include "author/link.h"

/*
 * A certain failure is an error, and a likely mistake is a warning. This may undo bindings (see
 * check_absent_modules()). It reads no file, and skips unresolved symbols.
 */
int link_check(struct link *link);

#endif
