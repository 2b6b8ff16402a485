/* SPDX-License-Identifier: GPL-2.0 */
/* Interpreting operands. The caller frees the strings that these set, even after a failure. */
#ifndef KLPCTL_CLI_OPERAND_H
#define KLPCTL_CLI_OPERAND_H

#include "cli/args.h"

/* True if a PATCH operand is a file rather than a name. */
bool is_file_operand(const char *operand);
/*
 * Set *@name to the module that @operand means. A name may have dashes or a ".ko" suffix. For a
 * file, the name is read from its contents.
 */
int patch_name(const char *operand, char **name);
/* Like patch_name(), but fail unless the patch is loaded. */
int patch_find(const char *operand, char **name);
/*
 * Join the PARAMETER=VALUE operands that follow the first operand into one string for the kernel.
 */
int join_parameters(const struct args *args, char **parameters);

#endif
