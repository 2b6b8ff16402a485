// SPDX-License-Identifier: GPL-2.0
/* Printing messages. stdout is flushed first, so that the two streams stay in order. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"

static void put_line(FILE *to, const char *prefix, const char *fmt, va_list args)
{
	AUTO_FREE char *raw = vformat(fmt, args);
	AUTO_FREE char *text = escape_unprintable(raw);

	fflush(stdout);
	fprintf(to, "%s%s\n", prefix, text);
}

void say(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stdout, "", fmt, args);
	va_end(args);
}

void note(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stderr, "klpctl: ", fmt, args);
	va_end(args);
}

int fail(int status, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stderr, "klpctl: ", fmt, args);
	va_end(args);
	return status;
}

int fail_errno(int err, const char *what, const char *path)
{
	if ((err == EACCES || err == EPERM) && geteuid())
		return fail(ST_NEEDS_ROOT, "cannot %s %s: that needs root", what, path);
	return fail(ST_FAILED, "cannot %s %s: %s", what, path, strerror(err));
}
