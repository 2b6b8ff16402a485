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
#include "extract/layouts.h"
#include "extract/module_init.h"
#include "extract/reason.h"
#include "extract/unpatchable.h"
#include "state/check.h"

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

static void check_accepted(struct findings *findings, const struct findings *gaps)
{
	for (size_t i = 0; i < findings->accepted->n; i++) {
		bool found = false;

		for (size_t j = 0; j < findings->n; j++)
			found |= !strcmp(findings->v[j].id, findings->accepted->v[i]);
		for (size_t j = 0; j < gaps->n; j++)
			found |= !strcmp(gaps->v[j].id, findings->accepted->v[i]);
		if (!found)
			add_warning(findings, "there is no finding %s to accept",
				    findings->accepted->v[i]);
	}
}

/* Compile the units, and choose the action for each of their functions. */
static int compare_units(struct build *build)
{
	int status;

	/*
	 * Repeat, because a caller may also lack an ftrace site, and then its callers are needed.
	 */
	do {
		status = run_tasks(build);
		if (!status) {
			choose_actions(&build->plan);
			status = select_calling_units(build);
		}
	} while (!status && has_unfinished_tasks(build));
	if (!status)
		assign_reasons(&build->plan);
	return status;
}

static int make_plan(struct build *build)
{
	struct plan *plan = &build->plan;
	int status = compare_units(build);

	while (!status && allow_init_copies(plan))
		status = compare_units(build);
	prune_unused_files(build);
	if (status)
		return status;
	find_unpatchable(plan);
	status = collect_copies(plan);
	if (!status)
		check_state(plan);
	check_accepted(&plan->findings, &plan->gaps);
	build->planned = !status;
	if (status || has_open_findings(&plan->findings))
		return status ?: ST_CANNOT_PATCH;
	return plan->ncopies || plan->nhooks || plan->nstores ? ST_OK : ST_NO_CHANGE;
}

static void reset_plan(struct build *build)
{
	tasks_free(build);
	strings_free(&build->unused);
	build->planned = false;
	build->plan = (struct plan){
		&build->tree,
		&build->series,
		&build->kernel,
		{ .accepted = &build->request->accepted },
		{ .accepted = &build->request->accepted },
	};
	for (size_t i = 0; i < build->series.nfixes; i++) {
		free(build->answers[i].atoms);
		build->answers[i].atoms = NULL;
		build->answers[i].natoms = 0;
	}
}

/*
 * A changed type in a header that many units read is nearly always refused. Find that out from a
 * few of them. Returns ST_CANNOT_PATCH if so, with only the findings about types.
 */
static int try_changed_types(struct build *build)
{
	struct plan *plan = &build->plan;
	int status = select_type_users(build);

	if (status || !build->ntasks)
		return status;
	status = make_overlays(build) ?: run_tasks(build);
	if (status)
		return status;
	for_each_unit(unit, plan) {
		plan->findings.unit = unit;
		check_moved_members(plan, unit);
	}
	if (has_open_findings(&plan->findings))
		return ST_CANNOT_PATCH;
	reset_plan(build);
	return ST_OK;
}

int plan_fixes(struct build *build)
{
	int status;

	reset_plan(build);
	status = try_changed_types(build) ?: select_changed_units(build) ?: make_overlays(build) ?:
		 make_plan(build);
	if (build->planned) {
		status = trace_fixes(build) ?: status;
		assign_copies(build);
	}
	blame_findings(build);
	return status;
}
