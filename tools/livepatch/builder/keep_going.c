// SPDX-License-Identifier: GPL-2.0
/*
 * Every round plans from the start, with fewer fixes. The patch is therefore the one that those
 * fixes would make alone, and a mistake in the blame can only leave out too much.
 */
#include <string.h>

#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/blame.h"
#include "builder/fixes.h"
#include "builder/keep_going.h"
#include "builder/planning.h"
#include "builder/tasks.h"
#include "builder/unit_fixes.h"

/* Why a plan failed: an open finding, or a unit that fails. It outlives the plan. */
struct error {
	char *id;		/* the finding's, or the unit's source file */
	size_t *suspects;	/* in the order of the series */
	size_t n;
};

static void error_free(struct error *error)
{
	free(error->id);
	free(error->suspects);
}

static void leave_out(struct answer *answer, enum fix_status status, char *reason)
{
	if (answer->left_out && answer->status >= status) {
		free(reason);
		return;
	}
	set_answer(answer, status, reason);
	answer->left_out = true;
}

/* Apply the first @n fixes of the series, but for those that are left out. */
static int apply_first(struct build *build, size_t n)
{
	for (size_t i = 0; i < build->series.nfixes; i++)
		build->series.fixes[i].leave_out = i >= n || build->answers[i].left_out;
	return apply_fixes(build);
}

/* Half of a CVE's fixes may be worse than none. Returns true if this left out any. */
static bool leave_out_halves(struct build *build)
{
	const struct series *series = &build->series;
	AUTO(map_free) struct map lacking = {};
	bool any = false;

	for (struct fix *fix = series->fixes; fix < series->fixes + series->nfixes; fix++)
		for (size_t j = 0; fix->state != FIX_APPLIED && j < fix->cves.n; j++)
			*map_slot(&lacking, fix->cves.v[j]) = fix;
	for (size_t i = 0; i < series->nfixes; i++) {
		const struct fix *fix = &series->fixes[i];

		if (fix->state != FIX_APPLIED)
			continue;
		if (is_incomplete(build, fix))
			leave_out(&build->answers[i], FIX_NEEDS_REVIEW,
				  format("its series lacks %s", fix->missing));
		for (size_t j = 0; j < fix->cves.n; j++) {
			const struct fix *other = map_get(&lacking, fix->cves.v[j]);
			AUTO_FREE char *name = other ? name_of_fix(other) : NULL;

			if (!other || build->answers[i].left_out)
				continue;
			set_blocked(&build->answers[i],
				    format("%s also needs %s, which is left out", fix->cves.v[j],
					   name));
			build->answers[i].left_out = true;
		}
		any |= build->answers[i].left_out;
	}
	return any;
}

static void leave_out_for_finding(struct build *build, size_t fix, const struct finding *finding)
{
	struct finding *copy = APPEND(build->left_out.v, build->left_out.n);

	leave_out(&build->answers[fix], status_for_finding(finding),
		  format("%s", finding->message));
	*copy = *finding;
	copy->fixes = NULL;
	copy->nfixes = 0;
	copy->file = NULL;
	copy->line = 0;
	*APPEND(copy->fixes, copy->nfixes) = fix;
	locate_finding(build, copy);
	copy->nunits = 0;
}

static struct task *find_failed(const struct build *build, const char *id)
{
	for (size_t i = 0; i < build->ntasks; i++)
		if (build->tasks[i]->status && !strcmp(build->tasks[i]->unit.source, id))
			return build->tasks[i];
	return NULL;
}

static const struct finding *find_open(const struct build *build, const char *id)
{
	const struct findings *findings = &build->plan.findings;

	for (const struct finding *f = findings->v; f < findings->v + findings->n; f++)
		if (!f->accepted && !strcmp(f->id, id))
			return f;
	return NULL;
}

/* If the present plan has the error @id, leave out @fix because of it, and return true. */
static bool leave_out_for(struct build *build, size_t fix, const char *id)
{
	const struct finding *finding = find_open(build, id);
	const struct task *task = find_failed(build, id);

	if (finding)
		leave_out_for_finding(build, fix, finding);
	else if (task)
		leave_out(&build->answers[fix], FIX_NEEDS_REVIEW, describe_failure(build, task));
	return finding || task;
}

/* Plan the series up to and with @fix. A plan that fails is no failure here. */
static int plan_up_to(struct build *build, size_t fix)
{
	int status = apply_first(build, fix + 1) ?: plan_fixes(build);

	return status == ST_CANNOT_PATCH || status == ST_NO_CHANGE ? ST_OK : status;
}

/* Leave out the first suspect with which the series has @error. */
static int bisect(struct build *build, const struct error *error)
{
	size_t low = 0, high = error->n - 1, planned = error->n;
	int status = ST_OK;

	while (!status && low < high) {
		planned = (low + high) / 2;
		status = plan_up_to(build, error->suspects[planned]);
		if (find_open(build, error->id) || find_failed(build, error->id))
			high = planned;
		else
			low = planned + 1;
	}
	if (!status && planned != low)
		status = plan_up_to(build, error->suspects[low]);
	/* The error may need a later fix that is no suspect. */
	if (!status && !leave_out_for(build, error->suspects[low], error->id))
		leave_out(&build->answers[error->suspects[low]], FIX_NEEDS_REVIEW,
			  format("together with a later fix, it fails at %s", error->id));
	return status;
}

static void list_errors(const struct build *build, struct error **errors, size_t *n)
{
	const struct findings *findings = &build->plan.findings;
	struct error *error;

	for (const struct finding *f = findings->v; f < findings->v + findings->n; f++) {
		if (f->accepted || !f->nfixes)
			continue;
		error = APPEND(*errors, *n);
		error->id = format("%s", f->id);
		for (size_t i = 0; i < f->nfixes; i++)
			*APPEND(error->suspects, error->n) = f->fixes[i];
	}
	for_each_of(struct task, task, build->tasks, build->ntasks) {
		const struct task *cause = task_to_blame(task);

		if (!task->status || !cause->nsteps)
			continue;
		error = APPEND(*errors, *n);
		error->id = format("%s", task->unit.source);
		for (size_t i = 0; i < cause->nsteps; i++)
			*APPEND(error->suspects, error->n) = cause->steps[i].fix;
	}
}

/* No fix can change the source file of a unit that is not the kernel's. True if there was any. */
static bool leave_out_unproven(struct build *build)
{
	bool any = false;

	for_each_of(struct task, task, build->tasks, build->ntasks) {
		for (size_t i = 0; is_unproven(task) && i < task->nsteps; i++) {
			size_t fix = task->steps[i].fix;

			if (strings_have(&build->series.fixes[fix].paths, task->unit.source))
				any |= leave_out_for(build, fix, task->unit.source);
		}
	}
	return any;
}

/* Leave out at least one fix for the errors of the present plan, or return why that fails. */
static int leave_out_culprits(struct build *build)
{
	AUTO_FREE struct error *errors = NULL;
	int status = leave_out_unproven(build) ? ST_OK : ST_CANNOT_PATCH;
	size_t n = 0;

	list_errors(build, &errors, &n);
	for (size_t i = 0; i < n; i++)
		if (errors[i].n == 1 && leave_out_for(build, *errors[i].suspects, errors[i].id))
			status = ST_OK;
	if (status && n)
		status = bisect(build, errors);
	while (n)
		error_free(&errors[--n]);
	return status;
}

int plan_what_can_be_patched(struct build *build)
{
	const struct series *series = &build->series;
	int status;

	for (;;) {
		status = apply_first(build, series->nfixes);
		if (!status && leave_out_halves(build))
			continue;
		status = status ?: plan_fixes(build);
		if (status != ST_CANNOT_PATCH)
			break;
		status = leave_out_culprits(build);
		if (status)
			return status;
	}
	for (size_t i = 0; status == ST_NO_CHANGE && i < series->nfixes; i++)
		if (series->fixes[i].state != FIX_APPLIED)
			status = ST_CANNOT_PATCH;
	return status;
}
