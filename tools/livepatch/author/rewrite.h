/* SPDX-License-Identifier: GPL-2.0 */
/* The second step of a link: making the new file, in memory. */
#ifndef KLPCTL_AUTHOR_REWRITE_H
#define KLPCTL_AUTHOR_REWRITE_H

#include "author/link.h"
#include "base/blob.h"

/*
 * For a link that is resolved. @file stays empty if the patch is as it should be already.
 * A module's static key is ST_UNRESOLVED unless kernel_has_late_keys().
 */
int link_rewrite(const struct link *link, struct blob *file);

#endif
