/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Load checks: whether the kernel would accept a patch's module, before it looks at the patch's
 * tables.
 */
#ifndef KLPCTL_REHEARSE_LOAD_CHECKS_H
#define KLPCTL_REHEARSE_LOAD_CHECKS_H

#include <stdbool.h>

#include "elf/image.h"
#include "rehearse/findings.h"
#include "running/symbols.h"

/* Check the module's name, version magic, signature, build IDs, dependencies and symbols. */
void run_load_checks(struct findings *findings, const struct image *patch,
		     const struct ksyms *ksyms);
/* True if this same build is loaded, and not retired. */
bool is_loaded_already(const struct image *patch);

#endif
