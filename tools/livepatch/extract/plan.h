/* SPDX-License-Identifier: GPL-2.0 */
/* The plan for one patch: the units that were verified and paired, and what is copied from them. */
#ifndef KLPCTL_EXTRACT_PLAN_H
#define KLPCTL_EXTRACT_PLAN_H

#include "debug/members.h"
#include "diff/series.h"
#include "extract/findings.h"
#include "extract/unit.h"
#include "tree/tree.h"

/* The most stores to one variable. */
#define STORES_MAX 1024

/* Must match enum klpctl_store_kind in skeleton/skeleton.h. */
enum store_kind {
	STORE_VARIABLE,
	STORE_INIT,	/* to the module's pointer to its init function */
	STORE_EXIT,
};

/* A number or pointer that the patch writes into the kernel; see extract/stores.h. */
struct store {
	enum store_kind kind;
	const struct atom *before;	/* the variable, or else the init or exit function */
	struct atom *after;
	struct debug_member member;
	uint64_t old_number, new_number;
	struct ref old, new;		/* for a pointer. A constant's @old is not needed. */
};

#define for_each_store(each, plan) \
	for (struct store *(each) = (plan)->stores; (each) && \
	     (each) < (plan)->stores + (plan)->nstores; (each)++)

/* A plan, and everything that it points to, is never freed. */
struct plan {
	const struct tree *tree;
	const struct series *series;
	struct kernel *kernel;
	struct findings findings;
	/* Where older objects stay as they were. These stop no build, but make a fix partial. */
	struct findings gaps;

	struct unit **units;	/* those that differ, and those that call private functions */
	size_t nunits;
	struct map publics;

	struct atom **copies;	/* the functions, variables and literals of the patch */
	size_t ncopies;
	struct atom **hooks;	/* the pointers that KLP_PRE_PATCH() and its like define */
	size_t nhooks;
	struct store *stores;
	size_t nstores;
	struct strings init_copies;	/* the init_code_name() of the code that may be copied */
	struct map checked_types;
	/* As ".NAME": those in holes, which older objects have as 0. */
	struct strings new_members;
};

#define for_each_unit(each, plan) for_each_of(struct unit, each, (plan)->units, (plan)->nunits)

void plan_add_unit(struct plan *plan, struct unit *unit);
/*
 * Resolve @atom, which @unit refers to, to its definition in the changed code. Returns NULL if it
 * is external and no unit of the plan defines it.
 */
struct atom *plan_resolve(const struct plan *plan, const struct unit *unit, struct atom *atom);
/*
 * True if @ref, of the unchanged atom @from, is a pointer to the original of the function @after.
 */
bool holds_pointer(const struct plan *plan, const struct atom *from, const struct ref *ref,
		   const struct atom *after);
/* Return an atom that held a pointer to the function @after before the change; or NULL. */
const struct atom *pointer_holder(const struct plan *plan, const struct atom *after);
/* True if the global symbol @before no longer exists after the change, or became weak. */
bool is_gone(const struct plan *plan, const struct atom *before);
bool prototype_changed(const struct atom *after);

/* Return a name for messages: that of the atom's owner, or else of the atom or its section. */
const char *name_of(const struct atom *atom);

#endif
