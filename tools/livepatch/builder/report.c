// SPDX-License-Identifier: GPL-2.0
/* Findings and warnings always go to standard error, even with --json. */
#include <jansson.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/report.h"
#include "extract/shipped.h"

static const char * const actions[] = {
	[ACTION_REPLACE] = "replaced",
	[ACTION_PRIVATE] = "private",
	[ACTION_NEW] = "new",
};

static const char *outcome_of(const struct build *build, int status)
{
	switch (status) {
	case ST_OK:
		return "built";
	case ST_NO_CHANGE:
		return "no-change";
	case ST_CANNOT_PATCH:
		return build->compile_failed ? "does-not-compile" : "refused";
	case ST_OTHER_BASE:
		return "other-base";
	}
	return NULL;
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

static json_t *findings_of(const struct findings *findings)
{
	json_t *array = json_array();

	for (const struct finding *f = findings->v; f < findings->v + findings->n; f++)
		json_array_append_new(array,
				      json_pack("{s:o, s:s, s:o, s:o, s:b, s:b}",
						"id", json_text(f->id),
						"kind", f->kind, "name", json_text(f->name),
						"message", json_text(f->message),
						"acceptable", !f->final, "accepted", f->accepted));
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
				"findings", findings_of(&build->plan.findings),
				"warnings", json_texts(&build->plan.findings.warnings));
	AUTO_FREE char *dump = check_memory(json_dumps(check_memory(top), JSON_INDENT(2)));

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
	say("wrote %s, a %s patch for Linux %s", build->request->output,
	    build->request->stack ? "stacking" : "cumulative", build->tree.release);
}

static void print_findings(const struct findings *findings)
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
	}
}

void report(const struct build *build, int status)
{
	if (!outcome_of(build, status))
		return;
	for (size_t i = 0; !build->request->json && i < build->unused.n; i++)
		note("%s is no part of this kernel", build->unused.v[i]);
	print_findings(&build->plan.findings);
	if (status == ST_NO_CHANGE)
		note("this changes no code that Linux %s runs, so there is no patch",
		     build->tree.release);
	if (build->request->json)
		print_json(build, status);
	else if (!status)
		print_functions(build);
}
