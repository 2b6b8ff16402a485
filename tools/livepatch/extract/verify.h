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

#endif
