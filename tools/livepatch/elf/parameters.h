/* SPDX-License-Identifier: GPL-2.0 */
/* Check module parameters against those that a module file declares. */
#ifndef KLPCTL_ELF_PARAMETERS_H
#define KLPCTL_ELF_PARAMETERS_H

#include <stdbool.h>

#include "elf/image.h"

/* The kernel's isspace() set. It includes Latin-1's 0xa0, a byte that UTF-8 text can contain. */
#define PARAMETER_SPACES " \t\n\v\f\r\xa0"

bool has_parameters(const struct image *module);
/*
 * Split @text into parameters as the kernel would, and return the first name that @module does not
 * accept; or NULL.
 */
char *unknown_parameter(const struct image *module, const char *text);

#endif
