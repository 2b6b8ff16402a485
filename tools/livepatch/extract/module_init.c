// SPDX-License-Identifier: GPL-2.0
/*
 * A changed init or exit function is private, like any function with no ftrace site. So its callers
 * are copied too, up to the module's entry point.
 */
#include <string.h>

#include "base/memory.h"
#include "extract/action.h"
#include "extract/module_init.h"
#include "extract/reason.h"

bool is_module_entry(const struct atom *atom)
{
	return atom->global && in_module(atom->unit) &&
	       (!strcmp(atom->name, "init_module") || !strcmp(atom->name, "cleanup_module"));
}

static bool needs_a_copy(const struct plan *plan, const struct atom *after)
{
	enum obstacle obstacle = after->action == ACTION_UNPATCHABLE ? find_obstacle(plan, after) :
								       OBSTACLE_NONE;

	return (obstacle == OBSTACLE_INIT || obstacle == OBSTACLE_EXIT) &&
	       !only_uses_patched_code(plan, after) &&
	       !is_accepted(&plan->findings, "init", after->name);
}

bool allow_init_copies(struct plan *plan)
{
	size_t known = plan->init_copies.n;

	/* The skeleton links the copies to the init code, and cannot add veneers for calls. */
	if (plan->tree->config.arch != &arch_x86_64)
		return false;
	for_each_unit(unit, plan) {
		for_each_atom(after, &unit->after) {
			if (in_module(unit) && needs_a_copy(plan, after))
				*APPEND(plan->init_copies.v, plan->init_copies.n) =
					init_code_name(after);
		}
	}
	return plan->init_copies.n > known;
}
