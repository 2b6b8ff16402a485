/* SPDX-License-Identifier: GPL-2.0 */
/* Find the parts of a change that a patch cannot carry. */
#ifndef KLPCTL_EXTRACT_UNPATCHABLE_H
#define KLPCTL_EXTRACT_UNPATCHABLE_H

#include "extract/plan.h"

/* Add a finding for each such part. Call choose_actions() and assign_reasons() first. */
void find_unpatchable(struct plan *plan);

#endif
