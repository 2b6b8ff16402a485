/* SPDX-License-Identifier: GPL-2.0 */
/* The record of making one patch from units that have been proved and paired. */
#ifndef KLPCTL_EXTRACT_PLAN_H
#define KLPCTL_EXTRACT_PLAN_H

#include "diff/series.h"
#include "extract/findings.h"
#include "extract/unit.h"
#include "tree/tree.h"

/* It lasts as long as the program, and so does all that it points to. */
struct plan {
	const struct tree *tree;
	const struct series *series;
	struct kernel *kernel;
	struct findings findings;

	struct unit **units;	/* those that differ, and those that call into them */
	size_t nunits;
	struct map publics;

	struct atom **copies;	/* the functions, data and literals of the patch */
	size_t ncopies;
	struct atom **hooks;	/* the pointers to callbacks */
	size_t nhooks;
};

#define for_each_unit(each, plan) for_each_of(struct unit, each, (plan)->units, (plan)->nunits)

void plan_add_unit(struct plan *plan, struct unit *unit);
/* What @unit means by @atom, if one of the plan's units defines that after the change. */
struct atom *plan_resolve(const struct plan *plan, const struct unit *unit, struct atom *atom);
/* Something that held a pointer to the function @after before the change; or NULL. */
const struct atom *pointer_holder(const struct plan *plan, const struct atom *after);
/* Whether other units could use @before by its name, and now cannot. */
bool is_gone(const struct plan *plan, const struct atom *before);
bool prototype_changed(const struct atom *after);

/* For messages: a function's or a datum's name, or else its section's. */
const char *name_of(const struct atom *atom);

#endif
