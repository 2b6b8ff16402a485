/* SPDX-License-Identifier: GPL-2.0 */
/* The boot plan: what "klpctl boot" would do with the running release's store. Needs no root. */
#ifndef KLPCTL_BOOT_PLAN_H
#define KLPCTL_BOOT_PLAN_H

#include <stdbool.h>
#include <stddef.h>

#include "engine/layers.h"
#include "store/store.h"

/* Why "boot" would not load an installed file. */
enum skip_reason {
	SKIP_NONE,
	SKIP_FAILED_BEFORE,	/* see entry_skip_reason() */
	SKIP_STALE,		/* linked against another build of vmlinux or of a module */
	SKIP_UNREADABLE,	/* damaged or missing; the error has been printed */
};

/* The plan for one entry of the store. It points into the store, which must stay open. */
struct step {
	struct entry *installed;
	char *installed_id;	/* the build ID of that file, or NULL */
	enum skip_reason skip_reason;
	char *problem;		/* @skip_reason as a sentence: "NAME is stale: ..." */

	/* The file that boots: @installed, or its spare if @installed is skipped, or else NULL. */
	struct entry *entry;
	char *build_id;
	long cumulative;	/* may be UNKNOWN */
	bool needs_patch;	/* depends on the module of an installed patch */
	bool replaced;		/* a cumulative patch boots after it */
};

struct plan {
	struct step *v;
	size_t n;
};

/* True if the step's patch would be in force once "boot" has finished. */
static inline bool step_ends_in_force(const struct step *step)
{
	return step->entry && !step->replaced;
}

void plan_make(struct plan *plan, const struct store *store);
void plan_free(struct plan *plan);
/* Add the file that @step boots to @layers. */
void layers_add_step(struct layers *layers, const struct step *step);
/* Return the step for patch @name, or NULL if it is not installed. */
const struct step *plan_find(const struct plan *plan, const char *name);

/*
 * True if the loaded module is the build that @step boots, and is not known to have other
 * parameters.
 */
bool step_is_loaded(const struct step *step);
/*
 * Add a sentence for each difference between the patches in force now and after the next boot: an
 * extra or missing patch, another build, other parameters, or another order.
 */
void plan_differences(const struct plan *plan, struct strings *sentences);
/*
 * Print those differences as warnings, unless nothing is installed under @root. Commands call this
 * after they change the kernel or the store.
 */
void warn_if_boot_differs(const char *root);

#endif
