/* SPDX-License-Identifier: GPL-2.0 */
/* Messages for people: one line each, with whatever is not printable escaped. */
#ifndef KLPCTL_BASE_MESSAGE_H
#define KLPCTL_BASE_MESSAGE_H

#include "base/macros.h"

/* To stdout. The rest go to stderr, after "klpctl: ". */
PRINTF(1, 2) void say(const char *fmt, ...);
PRINTF(1, 2) void note(const char *fmt, ...);
/* Returns @status. */
PRINTF(2, 3) int fail(int status, const char *fmt, ...);
/* "cannot @what @path". Returns ST_NEEDS_ROOT if root would have been let, else ST_FAILED. */
int fail_errno(int err, const char *what, const char *path);

#endif
