/* SPDX-License-Identifier: GPL-2.0 */
/* Single strings. Throughout klpctl, a "char *" that is returned is the caller's to free. */
#ifndef KLPCTL_BASE_TEXT_H
#define KLPCTL_BASE_TEXT_H

#include <stdarg.h>

#include "base/macros.h"

PRINTF(1, 2) char *format(const char *fmt, ...);
PRINTF(1, 0) char *vformat(const char *fmt, va_list args);

/* The rest of @text, or NULL if it does not start with @prefix. */
const char *after_prefix(const char *text, const char *prefix);

#endif
