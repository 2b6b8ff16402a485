/* SPDX-License-Identifier: GPL-2.0 */
/* Printing a patch's description and the CVEs that it fixes, in the same way for every command. */
#ifndef KLPCTL_CLI_DESCRIBE_H
#define KLPCTL_CLI_DESCRIBE_H

#include <jansson.h>

#include "elf/about.h"

/*
 * Add the JSON members description, version, cves and subjects. The last two are null if unknown.
 */
void add_about(json_t *object, const struct about *about);
/* Print the same as labelled lines. */
void print_about(const struct about *about);

#endif
