/* SPDX-License-Identifier: GPL-2.0 */
/* Other programs, run with no shell between. Threads may use this at the same time. */
#ifndef KLPCTL_BASE_RUN_H
#define KLPCTL_BASE_RUN_H

#include "base/blob.h"
#include "base/strings.h"

/* As a shell has it: the program could not be started, and the output says why. */
#define RUN_NOT_STARTED 127

/*
  * Run @argv from PATH, in @dir unless that is NULL, with nothing to read. Both of
  * its output streams are added to @output, which gets a NUL past its size. Returns
  * the exit status, or 128 and the signal. It prints nothing.
  */
int run_program(const struct strings *argv, const char *dir, struct blob *output);
/* The same, for words that end with a NULL. */
__attribute((sentinel)) int run_words(const char *dir, struct blob *output, ...);

/* The file called @name in the directory of this program, or NULL if it cannot be run. */
char *program_beside(const char *name);

#endif
