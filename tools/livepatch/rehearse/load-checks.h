/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the kernel would take a patch's module in, before it looks at the patch's tables. */
#ifndef KLPCTL_REHEARSE_LOAD_CHECKS_H
#define KLPCTL_REHEARSE_LOAD_CHECKS_H

#include <stdbool.h>

#include "elf/image.h"
#include "rehearse/findings.h"
#include "running/symbols.h"

/* Its name, version magic, signature, builds, dependencies and symbols. */
void run_load_checks(struct findings *findings, const struct image *patch,
		     const struct ksyms *ksyms);
/* Whether that very build is loaded, and the core has not let go of it. */
bool is_loaded_already(const struct image *patch);

#endif
