// SPDX-License-Identifier: GPL-2.0
/* klpctl check: a line for each problem, and a status for a monitor. */
#include "base/macros.h"
#include "base/message.h"
#include "base/status.h"
#include "cli/check.h"
#include "cli/inventory.h"
#include "cli/json.h"
#include "cli/problems.h"

int cmd_check(const struct args *args)
{
	AUTO(inventory_free) struct inventory all = {};
	AUTO(problems_free) struct problems problems = {};
	int status = inventory_read(&all, args->root);

	if (status)
		return status;
	problems_find(&problems, &all);
	if (args->json) {
		json_t *top = document_begin();

		add_truth(top, "healthy", !problems.n);
		add_problems(top, &problems, NULL);
		add_other_releases(top, &all);
		document_end(top);
	} else {
		for (size_t i = 0; i < problems.n; i++)
			say("%s: %s.", problem_names[problems.v[i].kind], problems.v[i].text);
		if (!problems.n)
			say("Nothing is wrong.");
		note_other_releases(&all);
	}
	return problems.n ? ST_UNHEALTHY : ST_OK;
}
