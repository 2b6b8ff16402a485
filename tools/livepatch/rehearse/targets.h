/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the functions that a patch names could be replaced in the running kernel. */
#ifndef KLPCTL_REHEARSE_TARGETS_H
#define KLPCTL_REHEARSE_TARGETS_H

#include <stddef.h>

#include "elf/tables.h"
#include "rehearse/findings.h"
#include "rehearse/ftrace.h"
#include "rehearse/stack-check.h"

struct targets {
	struct ksym **v;		/* the target functions that were found */
	size_t n;
	const struct hooks *hooks;	/* owned by the caller; @hooks_errno is from hooks_read() */
	int hooks_errno;
};

/* Look up the patch's functions in the loaded objects, and give them SYM_TARGET. */
void targets_find(struct targets *targets, const struct tables *tables,
		  const struct unsafe_code *unsafe, struct findings *findings);
/*
 * For each target without SYM_PATCHED, check that ftrace could redirect it, and add it to @unsafe.
 */
void targets_check(const struct targets *targets, struct unsafe_code *unsafe,
		   struct findings *findings);
void targets_free(struct targets *targets);

#endif
