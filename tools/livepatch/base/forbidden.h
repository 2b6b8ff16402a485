/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The functions that no patch may replace, because tasks switch views inside them, or an offline
 * CPU stays inside them.
 */
#ifndef KLPCTL_BASE_FORBIDDEN_H
#define KLPCTL_BASE_FORBIDDEN_H

#include <stdbool.h>

/* True if @function is one of them, or a compiler's clone of one, such as "NAME.isra.0". */
bool is_forbidden(const char *object, const char *function);

#endif
