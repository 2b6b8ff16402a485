/* SPDX-License-Identifier: GPL-2.0 */
/* Lay out an arm64 patch so that Cortex-A53 erratum 843419 cannot make a late relocation fail. */
#ifndef KLPCTL_AUTHOR_ERRATUM_H
#define KLPCTL_AUTHOR_ERRATUM_H

#include "author/output.h"

/*
 * Move code so that no adrp which is relocated for a module lies in the last 8 bytes of a 4 KiB
 * page. Fails if a section cannot be moved so. Call this after the relocations are split by object.
 * It does nothing for other architectures.
 */
int avoid_erratum_843419(struct output *out);

#endif
