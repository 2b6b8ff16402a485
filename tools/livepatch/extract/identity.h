/* SPDX-License-Identifier: GPL-2.0 */
/* Find what a change may have only renamed or moved, and old names that it gives a new meaning. */
#ifndef KLPCTL_EXTRACT_IDENTITY_H
#define KLPCTL_EXTRACT_IDENTITY_H

#include "extract/plan.h"

/* Add a finding for each such variable, function, type or name of @unit. */
void check_identities(struct plan *plan, const struct unit *unit);

#endif
