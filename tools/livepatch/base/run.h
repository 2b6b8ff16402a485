/* SPDX-License-Identifier: GPL-2.0 */
/* Running other programs directly, without a shell. These functions are thread-safe. */
#ifndef KLPCTL_BASE_RUN_H
#define KLPCTL_BASE_RUN_H

#include "base/blob.h"
#include "base/strings.h"

/* The status of a program that could not be started, as in a shell. The output has the reason. */
#define RUN_NOT_STARTED 127

/*
 * Run @argv, found through PATH, in @dir unless that is NULL, with stdin from /dev/null. Its stdout
 * and stderr are appended to @output, followed by a NUL that the size does not count. Returns the
 * exit status, or 128 plus the number of the fatal signal. Prints nothing.
 */
int run_program(const struct strings *argv, const char *dir, struct blob *output);
/*
 * Like run_program(), but stdout goes to the descriptor @out. If @errors is NULL, the program
 * writes to this one's stderr.
 */
int run_to(const struct strings *argv, const char *dir, int out, struct blob *errors);
/* Like run_program(), but stdout goes to @out, without a limit, and stderr to @errors. */
int run_apart(const struct strings *argv, const char *dir, struct blob *out, struct blob *errors);
/* Like run_program(), with the arguments given as a NULL-terminated list. */
__attribute((sentinel)) int run_words(const char *dir, struct blob *output, ...);

/*
 * Return the path of @name in this program's own directory, or NULL if it is not executable there.
 */
char *program_beside(const char *name);

#endif
