/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of a change that no patch carries. */
#ifndef KLPCTL_EXTRACT_UNPATCHABLE_H
#define KLPCTL_EXTRACT_UNPATCHABLE_H

#include "extract/plan.h"

/* Add a finding for each. The functions must have their actions and their reasons. */
void find_unpatchable(struct plan *plan);

#endif
