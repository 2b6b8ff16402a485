// SPDX-License-Identifier: GPL-2.0
/* Findings and warnings always go to standard error, even with --json. */
#include <jansson.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/fixes.h"
#include "builder/report.h"
#include "extract/shipped.h"

static const char * const actions[] = {
	[ACTION_REPLACE] = "replaced",
	[ACTION_PRIVATE] = "private",
	[ACTION_NEW] = "new",
};

bool has_report(int status)
{
	return status == ST_OK || status == ST_NO_CHANGE || status == ST_CANNOT_PATCH ||
	       status == ST_OTHER_BASE;
}

static const char *outcome_of(const struct build *build, int status)
{
	switch (status) {
	case ST_OK:
		return "built";
	case ST_NO_CHANGE:
		return "no-change";
	case ST_CANNOT_PATCH:
		return build->compile_failed ? "does-not-compile" : "refused";
	}
	return "other-base";
}

static bool is_listed(const struct atom *atom)
{
	return atom->kind == ATOM_FUNCTION && atom->collected;
}

/* An unchanged function is copied only when the kernel's cannot be used, so call it private. */
static const char *action_of(const struct atom *atom)
{
	return actions[atom->action] ?: actions[ACTION_PRIVATE];
}

static json_t *json_text(const char *value)
{
	AUTO_FREE char *safe = value ? escape(value) : NULL;

	return value ? json_string(safe) : json_null();
}

static json_t *json_texts(const struct strings *list)
{
	json_t *array = json_array();

	for (size_t i = 0; i < list->n; i++)
		json_array_append_new(array, json_text(list->v[i]));
	return array;
}

static json_t *units_of(const struct build *build)
{
	json_t *array = json_array();

	for (size_t i = 0; i < build->ntasks; i++)
		json_array_append_new(array,
				      json_pack("{s:o, s:o}",
						"source", json_text(build->tasks[i]->unit.source),
						"object", json_text(build->tasks[i]->unit.object)));
	return array;
}

static json_t *function_of(const struct atom *atom)
{
	const struct unit *unit = atom->unit;
	const struct definition *def = atom->peer ? atom->peer->def : NULL;

	return json_pack("{s:o, s:o, s:I, s:o, s:s, s:s, s:o}", "object", json_text(unit->object),
			 "name", json_text(def ? def->name : atom->name),
			 "sympos", (json_int_t)(def ? sympos_of(unit->shipped, def) : 0),
			 "unit", json_text(unit->source), "action", action_of(atom),
			 "reason", atom->reason ?: "pointer", "detail", json_text(atom->detail));
}

static json_t *functions_of(const struct plan *plan)
{
	json_t *array = json_array();

	for_each_unit(unit, plan)
		for_each_atom(atom, &unit->after)
			if (is_listed(atom))
				json_array_append_new(array, function_of(atom));
	return array;
}

/* True for the first of the stores to a variable or to a module's entry point. */
static bool is_first_store(const struct plan *plan, const struct store *store)
{
	for (const struct store *other = plan->stores; other < store; other++)
		if (other->before == store->before)
			return false;
	return true;
}

static json_t *writes_of(const struct plan *plan)
{
	json_t *array = json_array();

	for_each_store(store, plan) {
		const struct unit *unit = store->after->unit;

		if (is_first_store(plan, store))
			json_array_append_new(array,
					      json_pack("{s:o, s:o, s:o}",
							"object", json_text(unit->object),
							"name", json_text(store->before->name),
							"unit", json_text(unit->source)));
	}
	return array;
}

static json_t *finding_of(const struct build *build, const struct finding *f)
{
	const struct fix *fix = f->nfixes == 1 ? &build->series.fixes[*f->fixes] : NULL;
	json_t *fixes = json_array();

	for (size_t i = 0; i < f->nfixes; i++)
		json_array_append_new(fixes, json_integer(f->fixes[i]));
	return json_pack("{s:o, s:s, s:o, s:o, s:b, s:b, s:o, s:o, s:o, s:o}",
			 "id", json_text(f->id), "kind", f->kind, "name", json_text(f->name),
			 "message", json_text(f->message),
			 "acceptable", !f->final, "accepted", f->accepted, "fixes", fixes,
			 "commit", json_text(fix ? fix->commit : NULL), "file", json_text(f->file),
			 "line", f->file ? json_integer(f->line) : json_null());
}

static json_t *findings_of(const struct build *build)
{
	json_t *array = json_array();

	for (size_t i = 0; i < build->left_out.n; i++)
		json_array_append_new(array, finding_of(build, &build->left_out.v[i]));
	for (size_t i = 0; i < build->plan.findings.n; i++)
		json_array_append_new(array, finding_of(build, &build->plan.findings.v[i]));
	return array;
}

/* Add the name of each function that carries the fix, as "functions" spells it. */
static void list_functions(const struct answer *answer, struct strings *names)
{
	for_each_of(struct atom, atom, answer->atoms, answer->natoms) {
		const char *name = atom->peer && atom->peer->def ? atom->peer->def->name :
								   atom->name;

		if (is_listed(atom) && !strings_have(names, name))
			strings_add(names, name);
	}
}

static json_t *fix_of(const struct answer *answer)
{
	AUTO(strings_free) struct strings functions = {};
	const struct fix *fix = answer->fix;

	list_functions(answer, &functions);
	return json_pack("{s:o, s:o, s:o, s:o, s:s, s:o, s:b, s:o}",
			 "origin", json_text(fix->origin),
			 "commit", json_text(fix->commit), "subject", json_text(fix->subject),
			 "cves", json_texts(&fix->cves), "status", fix_status_names[answer->status],
			 "reason", json_text(answer->reason), "blocked", answer->blocked,
			 "functions", json_texts(&functions));
}

static json_t *fixes_of(const struct build *build)
{
	json_t *array = json_array();

	for (size_t i = 0; build->answers && i < build->series.nfixes; i++)
		json_array_append_new(array, fix_of(&build->answers[i]));
	return array;
}

static void print_json(const struct build *build, int status)
{
	const struct request *request = build->request;
	json_t *top = json_pack("{s:o, s:o, s:o, s:s, s:b, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o}",
				"name", json_text(request->name),
				"output", json_text(status ? NULL : request->output),
				"release", json_text(build->tree.release),
				"outcome", outcome_of(build, status),
				"cumulative", !request->stack,
				"version", json_text(request->version),
				"cves", json_texts(&build->cves),
				"subjects", json_texts(&build->series.subjects),
				"units", units_of(build),
				"unused_files", json_texts(&build->unused),
				"functions", functions_of(&build->plan),
				"findings", findings_of(build),
				"warnings", json_texts(&build->plan.findings.warnings));
	AUTO_FREE char *dump = NULL;

	json_object_set_new(check_memory(top), "fixes", fixes_of(build));
	json_object_set_new(top, "writes", writes_of(&build->plan));
	dump = check_memory(json_dumps(top, JSON_INDENT(2)));
	puts(dump);
	json_decref(top);
}

static char *describe_reason(const struct atom *atom)
{
	if (!atom->reason)
		return format("its address is taken, and the original has no endbr for IBT");
	if (!strcmp(atom->reason, "indirect"))
		return format("a macro, a type or a function that it uses has changed");
	if (!atom->detail)
		return format("%s", atom->action == ACTION_NEW ? "" : atom->reason);
	return format("%s %s", strcmp(atom->reason, "clone") ? atom->reason : "clone of",
		      atom->detail);
}

static void print_functions(const struct build *build)
{
	const struct unit *last = NULL;

	for_each_unit(unit, &build->plan) {
		for_each_atom(atom, &unit->after) {
			AUTO_FREE char *why = NULL;

			if (!is_listed(atom))
				continue;
			if (unit != last)
				say("%s, in %s", unit->source, unit->object);
			last = unit;
			why = describe_reason(atom);
			say("  %-9s %s%s%s", action_of(atom), atom->name, *why ? ": " : "", why);
		}
	}
	for (size_t i = 0; i < build->plan.nhooks; i++)
		say("  callback  %s, from %s", build->plan.hooks[i]->refs->to->name,
		    build->plan.hooks[i]->unit->source);
	for_each_store(store, &build->plan)
		if (is_first_store(&build->plan, store))
			say("  writes    %s%s, from %s", store->kind ? "the pointer to " : "",
			    store->before->name, store->after->unit->source);
}

static void print_fix(const struct answer *answer)
{
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *name = name_of_fix(answer->fix);
	AUTO_FREE char *cves = strings_join(&answer->fix->cves, ", ");
	AUTO_FREE char *functions = NULL;

	list_functions(answer, &names);
	functions = strings_join(&names, ", ");
	say("%-13s %s%s%s", fix_status_names[answer->status], name, *cves ? ", " : "", cves);
	if (names.n)
		say("  in %s", functions);
	if (answer->reason)
		say("  %s", answer->reason);
}

/* A bare diff that is patched needs no answer beside the list of functions. */
static void print_fixes(const struct build *build)
{
	const struct answer *first = build->answers;

	if (build->series.nfixes == 1 && first->status == FIX_PATCHED && !first->fix->subject &&
	    !first->fix->cves.n)
		return;
	for (size_t i = 0; first && i < build->series.nfixes; i++)
		print_fix(&build->answers[i]);
}

static void print_source_of(const struct build *build, const struct finding *f)
{
	AUTO_FREE char *where = f->file ? format("at %s:%lu, ", f->file, f->line) : NULL;
	AUTO_FREE char *name = f->nfixes ? name_of_fix(&build->series.fixes[*f->fixes]) : NULL;

	if (f->nfixes == 1)
		note("  %sfrom %s", where ?: "", name);
	else if (f->nfixes)
		note("  %sfrom one of %zu fixes, of which the first is %s", where ?: "", f->nfixes,
		     name);
}

static void print_findings(const struct build *build, const struct findings *findings)
{
	for (size_t i = 0; i < findings->warnings.n; i++)
		note("warning: %s", findings->warnings.v[i]);
	for (const struct finding *f = findings->v; f < findings->v + findings->n; f++) {
		if (f->accepted)
			note("accepted %s", f->id);
		else if (f->final)
			note("%s [%s]", f->message, f->id);
		else
			note("%s [--accept %s]", f->message, f->id);
		if (!f->accepted)
			print_source_of(build, f);
	}
}

void report(const struct build *build, int status)
{
	const struct request *request = build->request;

	if (request->labels) {
		print_json(build, status);
		return;
	}
	for (size_t i = 0; !request->json && i < build->unused.n; i++)
		note("%s is no part of this kernel", build->unused.v[i]);
	print_findings(build, &build->left_out);
	print_findings(build, &build->plan.findings);
	for (size_t i = 0; !status && i < build->plan.gaps.n; i++)
		if (!build->plan.gaps.v[i].accepted)
			note("partial: %s [%s]", build->plan.gaps.v[i].message,
			     build->plan.gaps.v[i].id);
	if (status == ST_NO_CHANGE)
		note("this changes no code that Linux %s runs, so there is no patch",
		     build->tree.release);
	else if (status == ST_CANNOT_PATCH && request->keep_going)
		note("no fix could be patched, so there is no patch");
	if (request->json) {
		print_json(build, status);
		return;
	}
	if (!status)
		print_functions(build);
	if (!status || (request->keep_going && status != ST_OTHER_BASE))
		print_fixes(build);
	if (!status)
		say("wrote %s, a %s patch for Linux %s", request->output,
		    request->stack ? "stacking" : "cumulative", build->tree.release);
}
