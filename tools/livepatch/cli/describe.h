/* SPDX-License-Identifier: GPL-2.0 */
/* Showing what a patch is and fixes, alike in each command. */
#ifndef KLPCTL_CLI_DESCRIBE_H
#define KLPCTL_CLI_DESCRIBE_H

#include <jansson.h>

#include "elf/about.h"

/* The members description, version, cves and subjects. The last two are null if not known. */
void add_about(json_t *object, const struct about *about);
/* The lines of a record. */
void print_about(const struct about *about);

#endif
