// SPDX-License-Identifier: GPL-2.0
/* Run the checks of this directory. */
#include "base/macros.h"
#include "state/check.h"
#include "state/older.h"
#include "state/pairs.h"
#include "state/values.h"

void check_state(struct plan *plan)
{
	AUTO(edits_free) struct edits edits = {};

	list_edits(plan, &edits);
	check_pairs(plan, &edits);
	check_new_state(plan, &edits);
	check_renumbering(plan, &edits);
	check_stores(plan);
	check_older_objects(plan, &edits);
}
