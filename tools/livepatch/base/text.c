// SPDX-License-Identifier: GPL-2.0
/* Making and matching strings. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

char *vformat(const char *fmt, va_list args)
{
	char *text;

	return check_memory(vasprintf(&text, fmt, args) < 0 ? NULL : text);
}

char *format(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	return text;
}

const char *after_prefix(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}
