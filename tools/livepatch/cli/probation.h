/* SPDX-License-Identifier: GPL-2.0 */
/* "load --probation". */
#ifndef KLPCTL_CLI_PROBATION_H
#define KLPCTL_CLI_PROBATION_H

#include "cli/args.h"
#include "elf/image.h"

/* As load_image(). Then watch it, and go back unless it passes. ST_FAULTED: it has gone back. */
int load_on_probation(const struct image *patch, const char *parameters, const struct args *args);

#endif
