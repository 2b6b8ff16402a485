/* SPDX-License-Identifier: GPL-2.0 */
/* A directory of one's own, to hand texts to another program. Threads may use this. */
#ifndef KLPCTL_DIFF_SCRATCH_H
#define KLPCTL_DIFF_SCRATCH_H

#include "base/blob.h"

/* scratch_remove() is due whether or not this succeeds. */
int scratch_make(const char *parent, char **dir);
int scratch_put(const char *dir, const char *name, const struct blob *text);
void scratch_remove(char **dir);

/* Say that @program failed, with the first line of its @output. */
int fail_program(const char *program, const struct blob *output);

#endif
