/* SPDX-License-Identifier: GPL-2.0 */
/* The last step of a link: produce the new module file in memory. */
#ifndef KLPCTL_AUTHOR_REWRITE_H
#define KLPCTL_AUTHOR_REWRITE_H

#include "author/link.h"
#include "base/blob.h"

/*
 * Write the resolved patch to @file, which stays empty if the patch needs no change. Fails with
 * ST_UNRESOLVED if the patch tests a module's static key and !kernel_has_late_keys(), or if
 * avoid_erratum_843419() fails.
 */
int link_rewrite(const struct link *link, struct blob *file);

#endif
