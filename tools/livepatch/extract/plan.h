/* SPDX-License-Identifier: GPL-2.0 */
/* The plan for one patch: the units that were verified and paired, and what is copied from them. */
#ifndef KLPCTL_EXTRACT_PLAN_H
#define KLPCTL_EXTRACT_PLAN_H

#include "diff/series.h"
#include "extract/findings.h"
#include "extract/unit.h"
#include "tree/tree.h"

/* A plan, and everything that it points to, is never freed. */
struct plan {
	const struct tree *tree;
	const struct series *series;
	struct kernel *kernel;
	struct findings findings;

	struct unit **units;	/* those that differ, and those that call private functions */
	size_t nunits;
	struct map publics;

	struct atom **copies;	/* the functions, variables and literals of the patch */
	size_t ncopies;
	struct atom **hooks;	/* the pointers that KLP_PRE_PATCH() and its like define */
	size_t nhooks;
};

#define for_each_unit(each, plan) for_each_of(struct unit, each, (plan)->units, (plan)->nunits)

void plan_add_unit(struct plan *plan, struct unit *unit);
/*
 * Resolve @atom, which @unit refers to, to its definition in the changed code. Returns NULL if it
 * is external and no unit of the plan defines it.
 */
struct atom *plan_resolve(const struct plan *plan, const struct unit *unit, struct atom *atom);
/* Return an atom that held a pointer to the function @after before the change; or NULL. */
const struct atom *pointer_holder(const struct plan *plan, const struct atom *after);
/* True if the global symbol @before no longer exists after the change, or became weak. */
bool is_gone(const struct plan *plan, const struct atom *before);
bool prototype_changed(const struct atom *after);

/* Return a name for messages: that of the atom's owner, or else of the atom or its section. */
const char *name_of(const struct atom *atom);

#endif
