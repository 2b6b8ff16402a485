/* SPDX-License-Identifier: GPL-2.0 */
/* Decide whether the patch's code can use a changed type while objects of the old one may exist. */
#ifndef KLPCTL_EXTRACT_LAYOUTS_H
#define KLPCTL_EXTRACT_LAYOUTS_H

#include "extract/plan.h"

/* Add a finding for each changed type of @unit that no rule clears. Fills plan->new_members. */
void check_types(struct plan *plan, const struct unit *unit);
/*
 * Add only those findings that hold whichever other units the plan has. @unit is a header's user.
 */
void check_moved_members(struct plan *plan, const struct unit *unit);

#endif
