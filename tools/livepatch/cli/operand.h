/* SPDX-License-Identifier: GPL-2.0 */
/* A PATCH on the command line. *@name is the caller's to free, even after a failure. */
#ifndef KLPCTL_CLI_OPERAND_H
#define KLPCTL_CLI_OPERAND_H

/* The module that @operand means: a name in any spelling, or a file, whatever that is called. */
int patch_name(const char *operand, char **name);
/* The same, for a patch that must be loaded. */
int patch_find(const char *operand, char **name);

#endif
