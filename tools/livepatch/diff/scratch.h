/* SPDX-License-Identifier: GPL-2.0 */
/* Temporary directories for passing files to other programs. Thread-safe. */
#ifndef KLPCTL_DIFF_SCRATCH_H
#define KLPCTL_DIFF_SCRATCH_H

#include "base/blob.h"

/* The caller must call scratch_remove() even after a failure. */
int scratch_make(const char *parent, char **dir);
int scratch_put(const char *dir, const char *name, const struct blob *text);
void scratch_remove(char **dir);

/* Say that @program failed, with the first line of its @output. */
int fail_program(const char *program, const struct blob *output);

#endif
