/* SPDX-License-Identifier: GPL-2.0 */
/* What a new patch would take from those that are in force. */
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

/* A fix that is in effect, and would not be. */
struct loss {
	const char *patch, *object;
	char *function;
	unsigned long sympos;
	bool dropped;		/* the original would be back; else the new patch has its own */
};

/* The names point into the loaded patches. Empty when zeroed, and once freed. */
struct losses {
	struct loss *v;
	size_t n;
	struct strings replaced;	/* patches that would be disabled */
	struct strings cves;		/* fixed now, and claimed by no whole patch afterwards */
};

/* The new patch, and what it meets. */
struct override_input {
	const struct tables *tables;
	const struct about *about;
	const struct patches *patches;
	const struct image *files;	/* one for each; it has no name if it was not found */
	const struct hooks *hooks;
};

/*
  * The new patch's functions must have MARK_TARGET. This sets MARK_PATCHED, and adds the code of
  * the loaded patches to @zone. It also compares the system states.
  */
void find_overrides(const struct override_input *input, struct unsafe_code *unsafe,
		    struct losses *losses,
		    struct findings *findings);
void losses_free(struct losses *losses);

#endif
