/* SPDX-License-Identifier: GPL-2.0 */
/*
  * Text from a file or from the kernel, made safe to show. The result is valid
  * UTF-8 with no control characters. LC_CTYPE must be C.UTF-8, or C.
  */
#ifndef KLPCTL_BASE_ESCAPE_H
#define KLPCTL_BASE_ESCAPE_H

/* A copy in which backslashes, and bytes that are not printable UTF-8, read \xHH. */
char *escape(const char *text);
/* The same but for backslashes, as parts of @text may be escaped already. */
char *escape_unprintable(const char *text);

#endif
