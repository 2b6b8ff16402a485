/* SPDX-License-Identifier: GPL-2.0 */
/* Messages for people. Each is one line, with unprintable bytes escaped. */
#ifndef KLPCTL_BASE_MESSAGE_H
#define KLPCTL_BASE_MESSAGE_H

#include "base/macros.h"

/* say() prints to stdout. The other functions print to stderr, after "klpctl: ". */
PRINTF(1, 2) void say(const char *fmt, ...);
PRINTF(1, 2) void note(const char *fmt, ...);
/* Print an error, and return @status. */
PRINTF(2, 3) int fail(int status, const char *fmt, ...);
/*
 * Print "cannot @what @path" with the reason for errno @err. Returns ST_NEEDS_ROOT if an ordinary
 * user was denied permission, and otherwise ST_FAILED.
 */
int fail_errno(int err, const char *what, const char *path);

#endif
