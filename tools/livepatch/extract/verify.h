/* SPDX-License-Identifier: GPL-2.0 */
/* Showing that a unit, compiled as it is, gives the code that the kernel runs. */
#ifndef KLPCTL_EXTRACT_VERIFY_H
#define KLPCTL_EXTRACT_VERIFY_H

#include "extract/unit.h"

/*
 * Returns the name of a function that differs, or NULL. Then each function and datum of
 * before knows which of the kernel's symbols it is, if there is one. Threads may use this.
 */
const char *verify_unit(struct unit *unit);

#endif
