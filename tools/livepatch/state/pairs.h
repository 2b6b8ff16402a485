/* SPDX-License-Identifier: GPL-2.0 */
/* Find the pairs of operations that a fix puts into two functions, such as a get and its put. */
#ifndef KLPCTL_STATE_PAIRS_H
#define KLPCTL_STATE_PAIRS_H

#include "state/edits.h"

/* Add a finding for each release that may run although its acquisition never did. */
void check_pairs(struct plan *plan, const struct edits *edits);

#endif
