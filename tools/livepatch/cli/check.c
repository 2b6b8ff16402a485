// SPDX-License-Identifier: GPL-2.0
/* klpctl check: print a line for each problem, and return an exit status for monitoring. */
#include "base/macros.h"
#include "base/message.h"
#include "base/status.h"
#include "base/unknown.h"
#include "cli/check.h"
#include "cli/problems.h"
#include "health/inventory.h"
#include "health/problems.h"
#include "output/json.h"

int cmd_check(const struct args *args)
{
	AUTO(inventory_free) struct inventory all = {};
	AUTO(problems_free) struct problems problems = {};
	int status = inventory_read(&all, args->root);
	long healthy;

	if (status)
		return status;
	problems_find(&problems, &all);
	healthy = is_healthy(&all, &problems);
	if (args->json) {
		json_t *top = document_begin();

		add_bool(top, "healthy", healthy);
		add_problems(top, &problems, NULL);
		add_other_releases(top, &all);
		document_end(top);
	} else {
		for (size_t i = 0; i < problems.n; i++)
			say("%s: %s.", problem_names[problems.v[i].kind], problems.v[i].text);
		if (healthy == 1)
			say("Nothing is wrong.");
		note_other_releases(&all);
	}
	if (healthy == UNKNOWN)
		return fail(ST_NEEDS_ROOT, "on this kernel, looking for faults needs root");
	return healthy ? ST_OK : ST_UNHEALTHY;
}
