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
	struct ksym **v;	/* those that were found */
	size_t n;
	const struct hooks *hooks;	/* the caller's, with the result of reading them */
	int hooks_errno;
};

/* Look the functions of the loaded objects up, and give them MARK_TARGET. */
void targets_find(struct targets *targets, const struct tables *tables,
		  const struct unsafe_code *unsafe,
		  struct findings *findings);
/* Of those without MARK_PATCHED, see that ftrace would give them up, and add them to @zone. */
void targets_check(const struct targets *targets, struct unsafe_code *unsafe,
		   struct findings *findings);
void targets_free(struct targets *targets);

#endif
