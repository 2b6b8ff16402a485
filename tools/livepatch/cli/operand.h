/* SPDX-License-Identifier: GPL-2.0 */
/* Operands. What these give back is the caller's to free, even after a failure. */
#ifndef KLPCTL_CLI_OPERAND_H
#define KLPCTL_CLI_OPERAND_H

#include "cli/args.h"

/* Whether a PATCH is given as a file. */
bool is_file_operand(const char *operand);
/* The module that @operand means: a name in any spelling, or a file, whatever that is called. */
int patch_name(const char *operand, char **name);
/* The same, for a patch that must be loaded. */
int patch_find(const char *operand, char **name);
/* The PARAMETER=VALUE operands after the first, as one text for the kernel. */
int join_parameters(const struct args *args, char **parameters);

#endif
