/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that no patch may replace: tasks switch, or an offline CPU stays, inside them. */
#ifndef KLPCTL_BASE_FORBIDDEN_H
#define KLPCTL_BASE_FORBIDDEN_H

#include <stdbool.h>

/* The compiler's clones of one count too. */
bool is_forbidden(const char *object, const char *function);

#endif
