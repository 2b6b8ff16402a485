// SPDX-License-Identifier: GPL-2.0
/* A fix counts as patched only if some copy carries it, and no part of it was lost on the way. */
#include <string.h>

#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/code_digests.h"
#include "builder/fixes.h"
#include "builder/select_units.h"
#include "builder/tasks.h"
#include "builder/undone.h"
#include "builder/unit_fixes.h"

void set_answer(struct answer *answer, enum fix_status status, char *reason)
{
	free(answer->reason);
	answer->status = status;
	answer->reason = reason;
	answer->blocked = false;
}

void set_blocked(struct answer *answer, char *reason)
{
	set_answer(answer, FIX_NEEDS_REVIEW, reason);
	answer->blocked = true;
}

char *name_of_fix(const struct fix *fix)
{
	if (fix->commit && fix->subject)
		return format("%.12s (\"%s\")", fix->commit, fix->subject);
	return fix->subject ? format("\"%s\"", fix->subject) : format("%s", fix->origin);
}

static bool has_atom(const struct answer *answer, const struct atom *wanted)
{
	for_each_of(struct atom, atom, answer->atoms, answer->natoms)
		if (atom == wanted)
			return true;
	return false;
}

static void add_atom(struct answer *answer, struct atom *atom)
{
	if (!has_atom(answer, atom))
		*APPEND(answer->atoms, answer->natoms) = atom;
}

/*
 * True if @copy leads to the fix of @answer. A replaced function is reached without its callers'
 * help, so a call of one counts only for a caller that has no change of its own.
 */
static bool leads_to(const struct plan *plan, const struct atom *copy, const struct answer *answer,
		     bool has_own_change)
{
	for (size_t i = 0; i < copy->nparts; i++) {
		for_each_ref(ref, copy->parts[i]) {
			const struct atom *to = plan_resolve(plan, copy->unit, ref->to);

			if (to && to->collected && has_atom(answer, to) &&
			    (to->action != ACTION_REPLACE || !has_own_change))
				return true;
		}
	}
	return false;
}

static bool is_carrier(const struct atom *copy)
{
	return copy->kind == ATOM_FUNCTION || copy->kind == ATOM_DATA;
}

/* Add the copies that lead to the fix, and mark them in @assigned. */
static void add_users(const struct plan *plan, struct answer *answer, const bool *own,
		      bool *assigned)
{
	for (size_t known = 0; known < answer->natoms;) {
		bool public = false;

		known = answer->natoms;
		for_each_of(struct atom, atom, answer->atoms, known)
			public |= atom->global;
		for (size_t i = 0; i < plan->ncopies; i++) {
			struct atom *copy = plan->copies[i];
			bool near = public;

			for (size_t j = 0; !near && j < known; j++)
				near = answer->atoms[j]->unit == copy->unit;
			if (near && is_carrier(copy) && leads_to(plan, copy, answer, own[i])) {
				add_atom(answer, copy);
				assigned[i] = true;
			}
		}
	}
}

/* A store carries the fixes that change its variable, or the function that it points to. */
static void assign_store(struct build *build, const struct store *store)
{
	const struct task *task = task_of_unit(store->after->unit);

	for (size_t i = 0; i < task->nsteps; i++)
		if (step_changes(&task->steps[i], store->after->name))
			add_atom(&build->answers[task->steps[i].fix], store->after);
	for (size_t i = 0; store->new.dest.copy && i < build->series.nfixes; i++)
		if (has_atom(&build->answers[i], store->new.dest.copy))
			add_atom(&build->answers[i], store->after);
}

void assign_copies(struct build *build)
{
	const struct plan *plan = &build->plan;
	AUTO_FREE bool *own = xzalloc(plan->ncopies + 1);
	AUTO_FREE bool *assigned = xzalloc(plan->ncopies + 1);

	for (size_t i = 0; i < plan->ncopies; i++) {
		struct atom *copy = plan->copies[i];
		const struct task *task = task_of_unit(copy->unit);

		for (size_t j = 0; is_traced(copy) && j < task->nsteps; j++) {
			if (step_changes(&task->steps[j], copy->name)) {
				add_atom(&build->answers[task->steps[j].fix], copy);
				own[i] = true;
			}
		}
	}
	for (size_t i = 0; i < build->series.nfixes; i++)
		add_users(plan, &build->answers[i], own, assigned);
	for_each_store(store, plan)
		assign_store(build, store);
	/* A replaced function that no fix explains may be due to any fix of its unit. */
	for (size_t i = 0; i < plan->ncopies; i++) {
		struct atom *copy = plan->copies[i];
		const struct task *task = task_of_unit(copy->unit);

		if (own[i] || assigned[i] || copy->action != ACTION_REPLACE || copy->forced)
			continue;
		for (size_t j = 0; j < task->nsteps; j++)
			add_atom(&build->answers[task->steps[j].fix], copy);
	}
}

static bool is_kind(const struct finding *finding, const char * const *kinds)
{
	while (*kinds && strcmp(*kinds, finding->kind))
		kinds++;
	return *kinds;
}

enum fix_status status_for_finding(const struct finding *finding)
{
	static const char * const kinds[] = { "init", "noinstr", "assembly", "build", NULL };

	return finding->final || is_kind(finding, kinds) ? FIX_NEEDS_REBOOT : FIX_NEEDS_REVIEW;
}

/* A fix with several findings gets the most serious of their statuses. */
static void apply_finding(struct answer *answer, const struct finding *finding)
{
	static const char * const of_objects[] = { "layout", "enum", "data", "init", NULL };
	static const char * const of_nothing[] = { "key", "state", "reach", NULL };
	enum fix_status status = status_for_finding(finding);

	/* Accepting these drops no part of the fix. */
	if (finding->accepted && is_kind(finding, of_nothing))
		return;
	if (finding->accepted && answer->natoms)
		status = is_kind(finding, of_objects) ? FIX_PARTIAL : FIX_NEEDS_REVIEW;
	if (status > answer->status)
		set_answer(answer, status, finding->accepted ?
			   format("%s was accepted, so that part is not fixed", finding->id) :
			   format("%s", finding->message));
}

static void answer_unchanged(const struct build *build, struct answer *answer)
{
	const struct strings *paths = &answer->fix->paths;
	bool built = false;

	for (size_t i = 0; i < paths->n; i++) {
		if (after_prefix(basename(paths->v[i]), "Kconfig")) {
			set_answer(answer, FIX_NEEDS_REVIEW,
				   format("it changes no code, but it changes %s", paths->v[i]));
			return;
		}
		built |= !strings_have(&build->unused, paths->v[i]);
	}
	set_answer(answer, FIX_NOT_AFFECTED,
		   format("%s", built ? "it changes no code that this kernel runs" :
					"this configuration builds none of its files"));
}

static char *why_not_applied(const struct fix *fix)
{
	AUTO_FREE char *other = fix->needs ? name_of_fix(fix->needs) : NULL;

	return other ? format("it does not apply without %s, which is left out", other) :
		       format("%s", fix->error ?: "it does not apply");
}

bool is_fix_of(const struct build *build, const struct fix *fix, const char *cve)
{
	const struct series *series = &build->series;

	if (strings_have(&fix->cves, cve))
		return true;
	if (!strings_have(&build->request->cves, cve))
		return false;
	for (size_t i = 0; fix->cves.n && i < series->nfixes; i++)
		if (!series->fixes[i].cves.n || strings_have(&series->fixes[i].cves, cve))
			return false;
	return true;
}

bool is_incomplete(const struct build *build, const struct fix *fix)
{
	const struct strings *given = &build->request->cves;

	for (size_t i = 0; fix->missing && i < given->n; i++)
		if (is_fix_of(build, fix, given->v[i]))
			return false;
	return fix->missing;
}

static bool is_blamed(const struct finding *finding, size_t fix)
{
	for (size_t i = 0; i < finding->nfixes; i++)
		if (finding->fixes[i] == fix)
			return true;
	return false;
}

/* Make the patched fix @i partial if it leaves older objects as they were, and name them all. */
static void apply_gaps(struct build *build, size_t i)
{
	const struct findings *gaps = &build->plan.gaps;
	AUTO(strings_free) struct strings reasons = {};

	for (size_t j = 0; j < gaps->n; j++)
		if (is_blamed(&gaps->v[j], i) && !gaps->v[j].accepted)
			strings_add(&reasons, gaps->v[j].message);
	if (reasons.n)
		set_answer(&build->answers[i], FIX_PARTIAL, strings_join(&reasons, "; "));
}

static void answer_fix(struct build *build, size_t i, int status)
{
	const struct findings *findings = &build->plan.findings;
	struct answer *answer = &build->answers[i];
	const struct fix *fix = answer->fix;
	char *reason = NULL;

	if (fix->state != FIX_APPLIED)
		reason = why_not_applied(fix);
	else if (is_incomplete(build, fix))
		reason = format("its series lacks %s", fix->missing);
	else
		reason = why_undone(build, i);
	for (size_t j = 0; !reason && j < build->ntasks; j++)
		if (build->tasks[j]->status == ST_CANNOT_PATCH && step_of(build->tasks[j], i))
			reason = describe_failure(build, build->tasks[j]);
	set_answer(answer, reason ? FIX_NEEDS_REVIEW : FIX_PATCHED, reason);
	answer->blocked = fix->state == FIX_NEEDS_OTHER;
	for (const struct finding *f = findings->v; f < findings->v + findings->n; f++)
		if (is_blamed(f, i))
			apply_finding(answer, f);
	if (answer->status != FIX_PATCHED)
		return;
	if (build->planned && !answer->natoms)
		answer_unchanged(build, answer);
	else if (status)
		set_blocked(answer, format("nothing was found against it, but there is no patch"));
	else
		apply_gaps(build, i);
}

/* Return an answer that keeps @cve from counting as fixed; or NULL. */
static const struct answer *find_obstacle_to(const struct build *build, const char *cve)
{
	const struct answer *not_affected = NULL;
	bool patched = false;

	for (size_t i = 0; i < build->series.nfixes; i++) {
		const struct answer *answer = &build->answers[i];

		if (!is_fix_of(build, answer->fix, cve))
			continue;
		if (answer->status == FIX_NOT_AFFECTED)
			not_affected = answer;
		else if (answer->status == FIX_PATCHED)
			patched = true;
		else
			return answer;
	}
	return patched ? NULL : not_affected;
}

/* If no patch is written, nothing is recorded, and the report lists all the CVEs. */
static void record_cves(struct build *build, const struct strings *cves, int status)
{
	for (size_t i = 0; i < cves->n; i++) {
		const struct answer *obstacle = status ? NULL : find_obstacle_to(build, cves->v[i]);

		if (obstacle)
			add_warning(&build->plan.findings, "%s is not recorded as fixed: %s",
				    cves->v[i], obstacle->reason);
		else if (!strings_have(&build->cves, cves->v[i]))
			strings_add(&build->cves, cves->v[i]);
	}
}

void answer_fixes(struct build *build, int status)
{
	for (size_t i = 0; i < build->series.nfixes; i++)
		if (!build->answers[i].left_out)
			answer_fix(build, i, status);
	for (size_t i = 0; i < build->series.nfixes; i++)
		record_cves(build, &build->series.fixes[i].cves, status);
	record_cves(build, &build->request->cves, status);
}
