// SPDX-License-Identifier: GPL-2.0
/* Replacing unprintable bytes with \xHH. */
#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

#include "base/escape.h"
#include "base/memory.h"

static bool is_printable(wchar_t c)
{
	/*
	 * iswprint() accepts zero-width and bidirectional controls, which can hide or reorder text.
	 */
	if ((c >= 0x200b && c <= 0x200f) || (c >= 0x2028 && c <= 0x202e) ||
	    (c >= 0x2060 && c <= 0x2069))
		return false;
	return iswprint(c);
}

static char *escape_with(const char *text, bool backslash)
{
	size_t left = strlen(text), len;
	char *result = xzalloc(left * 4 + 1), *out = result;

	for (; left; text += len, left -= len) {
		mbstate_t state = {};
		wchar_t c;

		len = mbrtowc(&c, text, left, &state);
		if (len <= left && is_printable(c) && !(backslash && c == '\\')) {
			out = mempcpy(out, text, len);
		} else {
			out += sprintf(out, "\\x%02x", (unsigned char)*text);
			len = 1;
		}
	}
	return result;
}

char *escape(const char *text)
{
	return escape_with(text, true);
}

char *escape_unprintable(const char *text)
{
	return escape_with(text, false);
}

char *unescape(const char *text)
{
	char *result = xzalloc(strlen(text) + 1), *out = result;

	while (*text) {
		if (text[0] == '\\' && text[1] == 'x' && isxdigit((unsigned char)text[2]) &&
		    isxdigit((unsigned char)text[3])) {
			*out++ = strtol((char[]){ text[2], text[3], 0 }, NULL, 16);
			text += 4;
		} else {
			*out++ = *text++;
		}
	}
	return result;
}
