/* SPDX-License-Identifier: GPL-2.0 */
/* Verify that compiling the unchanged unit gives exactly the code that is in the kernel. */
#ifndef KLPCTL_EXTRACT_VERIFY_H
#define KLPCTL_EXTRACT_VERIFY_H

#include "extract/unit.h"

/*
 * Returns the name of a function or variable that differs, or NULL on success. On success, each
 * atom of unit->before has the matching kernel symbol in @def, if there is one. Thread-safe.
 */
const char *verify_unit(struct unit *unit);
/*
 * After pair_unit(), return the name of a changed variable whose old bytes and pointers are not
 * known to be those in the kernel's file; or NULL.
 */
const char *verify_changed_data(const struct unit *unit);

#endif
