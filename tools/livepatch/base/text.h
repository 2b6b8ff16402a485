/* SPDX-License-Identifier: GPL-2.0 */
/* String helpers. Throughout klpctl, the caller must free a "char *" that a function returns. */
#ifndef KLPCTL_BASE_TEXT_H
#define KLPCTL_BASE_TEXT_H

#include <stdarg.h>

#include "base/macros.h"

PRINTF(1, 2) char *format(const char *fmt, ...);
PRINTF(1, 0) char *vformat(const char *fmt, va_list args);

/* Return the part of @text after @prefix, or NULL if @text does not start with @prefix. */
const char *after_prefix(const char *text, const char *prefix);

#endif
