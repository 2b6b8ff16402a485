/* SPDX-License-Identifier: GPL-2.0 */
/* Between resolving and rewriting: the mistakes of a patch that was written by hand. */
#ifndef KLPCTL_AUTHOR_CHECKS_H
#define KLPCTL_AUTHOR_CHECKS_H

#include "author/link.h"

/*
 * What is sure to fail is an error, and what is likely to be wrong a warning. This
 * may take bindings back. It reads no file, and passes over unresolved symbols.
 */
int link_check(struct link *link);

#endif
