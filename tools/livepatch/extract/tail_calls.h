/* SPDX-License-Identifier: GPL-2.0 */
/* Find the functions whose shipped code has a tail call that a changed callee may make unsafe. */
#ifndef KLPCTL_EXTRACT_TAIL_CALLS_H
#define KLPCTL_EXTRACT_TAIL_CALLS_H

#include "extract/unit.h"

/* Set @changed in each of them. The unit's other functions must have been compared. */
void mark_tail_callers(struct unit *unit);

#endif
