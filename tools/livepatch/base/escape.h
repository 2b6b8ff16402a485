/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Making text from a file or from the kernel safe to print. The result is valid UTF-8 with no
 * control characters. LC_CTYPE must be C.UTF-8, or C.
 */
#ifndef KLPCTL_BASE_ESCAPE_H
#define KLPCTL_BASE_ESCAPE_H

/* Return a copy of @text with backslashes, and bytes that are not printable UTF-8, as \xHH. */
char *escape(const char *text);
/* Like escape(), but leave backslashes, for text of which parts are escaped already. */
char *escape_unprintable(const char *text);
/* Return the text that escape() turns into @text. */
char *unescape(const char *text);

#endif
