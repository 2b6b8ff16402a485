/* SPDX-License-Identifier: GPL-2.0 */
/* Which functions and CVE fixes of the patches in force a new patch would override or drop. */
#ifndef KLPCTL_REHEARSE_OVERRIDES_H
#define KLPCTL_REHEARSE_OVERRIDES_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "elf/tables.h"
#include "loaded/effect.h"
#include "rehearse/findings.h"
#include "rehearse/ftrace.h"
#include "rehearse/stack-check.h"

/* A replacement function that is in effect now, and would not be after the load. */
struct loss {
	const char *patch, *object;
	char *function;
	unsigned long sympos;
	bool dropped;	/* true: the original comes back; false: the new patch overrides it */
};

/* The names point into the loaded patches. Zeroed or freed, it is empty. */
struct losses {
	struct loss *v;
	size_t n;
	struct strings replaced;	/* patches that would be disabled */
	struct strings cves;		/* fixed now, but by no intact patch afterwards */
};

/* The new patch (@tables and @about), and the kernel state that it is compared with. */
struct override_input {
	const struct tables *tables;
	const struct about *about;
	const struct patches *patches;
	const struct image *files;	/* the file of each patch; zeroed if not found */
	const struct hooks *hooks;
};

/*
 * Fill @losses, add the loaded patches' affected code to @unsafe, set SYM_PATCHED, and compare the
 * system states. The new patch's functions must have SYM_TARGET already.
 */
void find_overrides(const struct override_input *input, struct unsafe_code *unsafe,
		    struct losses *losses, struct findings *findings);
void losses_free(struct losses *losses);

#endif
