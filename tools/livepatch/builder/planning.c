// SPDX-License-Identifier: GPL-2.0
/* A plan depends only on the kernel, the options and the fixes that are applied. */
#include <string.h>

#include "base/memory.h"
#include "base/status.h"
#include "builder/blame.h"
#include "builder/fixes.h"
#include "builder/planning.h"
#include "builder/select_units.h"
#include "builder/tasks.h"
#include "builder/trace.h"
#include "extract/action.h"
#include "extract/collect.h"
#include "extract/reason.h"
#include "extract/unpatchable.h"

int apply_fixes(struct build *build)
{
	struct apply_options options = {
		.source_dir = build->tree.source,
		.scratch_dir = build->scratch,
		.keep_going = build->request->keep_going,
		.fuzz = build->request->fuzz,
	};

	return series_apply(&build->series, &options);
}

static void check_accepted(struct findings *findings)
{
	for (size_t i = 0; i < findings->accepted->n; i++) {
		bool found = false;

		for (size_t j = 0; j < findings->n; j++)
			found |= !strcmp(findings->v[j].id, findings->accepted->v[i]);
		if (!found)
			add_warning(findings, "there is no finding %s to accept",
				    findings->accepted->v[i]);
	}
}

static int make_plan(struct build *build)
{
	struct plan *plan = &build->plan;
	int status;
	size_t n;

	/*
	 * Repeat, because a caller may also lack an ftrace site, and then its callers are needed.
	 */
	while (!(status = run_tasks(build, &n)) && n) {
		choose_actions(plan);
		status = select_calling_units(build);
		if (status)
			break;
	}
	prune_unused_files(build);
	if (status)
		return status;
	assign_reasons(plan);
	find_unpatchable(plan);
	status = collect_copies(plan);
	check_accepted(&plan->findings);
	build->planned = !status;
	if (status || has_open_findings(&plan->findings))
		return status ?: ST_CANNOT_PATCH;
	return plan->ncopies || plan->nhooks ? ST_OK : ST_NO_CHANGE;
}

static void reset_plan(struct build *build)
{
	tasks_free(build);
	strings_free(&build->unused);
	build->planned = false;
	build->plan = (struct plan){
		&build->tree, &build->series, &build->kernel,
		{ .accepted = &build->request->accepted },
	};
	for (size_t i = 0; i < build->series.nfixes; i++) {
		free(build->answers[i].atoms);
		build->answers[i].atoms = NULL;
		build->answers[i].natoms = 0;
	}
}

int plan_fixes(struct build *build)
{
	int status;

	reset_plan(build);
	status = select_changed_units(build) ?: make_overlays(build) ?: make_plan(build);
	if (build->planned) {
		status = trace_fixes(build) ?: status;
		assign_copies(build);
	}
	blame_findings(build);
	return status;
}
