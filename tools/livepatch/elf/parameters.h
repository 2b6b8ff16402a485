/* SPDX-License-Identifier: GPL-2.0 */
/* The parameters that a module takes. */
#ifndef KLPCTL_ELF_PARAMETERS_H
#define KLPCTL_ELF_PARAMETERS_H

#include <stdbool.h>

#include "elf/image.h"

/* What the kernel's isspace() takes for a space. It has Latin-1's, which UTF-8 can contain. */
#define PARAMETER_SPACES " \t\n\v\f\r\xa0"

bool has_parameters(const struct image *module);
/* The first name in @text, split as the kernel would, that @module does not take; or NULL. */
char *unknown_parameter(const struct image *module, const char *text);

#endif
