/* SPDX-License-Identifier: GPL-2.0 */
/* What "boot" would make of the running release's store, on this kernel. It needs no root. */
#ifndef KLPCTL_BOOT_PLAN_H
#define KLPCTL_BOOT_PLAN_H

#include <stdbool.h>
#include <stddef.h>

#include "store/store.h"

enum skip_reason {
	SKIP_NONE,
	SKIP_FAILED_BEFORE,		/* it crashed or faulted; see entry_skipped() */
	SKIP_STALE,		/* it is for another build of vmlinux or of a module */
	SKIP_UNREADABLE,	/* the file is damaged or gone, which was said on stderr */
};

/* One for each entry of the store, which it points into. */
struct step {
	struct entry *installed;
	char *installed_id;		/* its build ID; NULL if there is none to be had */
	enum skip_reason skip_reason;
	char *problem;			/* the hitch as a sentence: "NAME is stale: ..." */

	/* What boots: the installed file, or after a hitch its spare, or else NULL. */
	struct entry *entry;
	char *build_id;
	long cumulative;		/* may be UNKNOWN */
	bool needs_patch;		/* it depends on the module of an installed patch */
	bool replaced;			/* by a cumulative patch that boots after it */
};

struct plan {
	struct step *v;
	size_t n;
};

/* Whether it would be in force once "boot" is done. */
static inline bool step_ends_in_force(const struct step *step)
{
	return step->entry && !step->replaced;
}

void plan_make(struct plan *plan, const struct store *store);
void plan_free(struct plan *plan);
/* NULL if it is not installed. */
const struct step *plan_find(const struct plan *plan, const char *name);

/* Whether the loaded module is what @step boots: that build, with no other parameters. */
bool step_is_loaded(const struct step *step);
/*
  * Add a sentence for each way in which the patches in force differ from those that
  * would be after a boot: one too many or too few, a build, parameters, or the order.
  */
void plan_differences(const struct plan *plan, struct strings *sentences);
/* Warn of those, unless nothing is installed under @root. For a command that changed either. */
void warn_if_boot_differs(const char *root);

#endif
