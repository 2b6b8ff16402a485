// SPDX-License-Identifier: GPL-2.0
/* klpctl rehearse: what loading a patch would do. */
#include <stdio.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/rehearse.h"
#include "output/blockers.h"
#include "output/json.h"
#include "output/table.h"
#include "rehearse/rehearsal.h"
#include "running/kernel.h"

#define SAMPLE_MS 3000

/*
 * How each severity is printed. If it is the worst one found, it also gives the JSON "verdict", the
 * closing summary and the exit status.
 */
static const struct severity_info {
	const char *name, *label, *verdict, *summary;
	int status;
} severities[NR_SEVERITIES] = {
	[SEV_NOTE]	= { "note", "Note:" },
	[SEV_UNCHECKED]	= { "unchecked", "Unchecked:" },
	[SEV_WARNING]	= { "warning", "Warning:", "clean", "should load cleanly" },
	[SEV_UNKNOWN]	= { "unknown", "Unknown:", "unknown", "may or may not load cleanly",
			    ST_WOULD_STALL },
	[SEV_STALL]	= { "stall", "Stall:", "stall", "would stall", ST_WOULD_STALL },
	[SEV_UNSAFE]	= { "unsafe", "Unsafe:", "unsafe", "would not switch every task safely",
			    ST_WOULD_STALL },
	[SEV_REFUSAL]	= { "refusal", "Refusal:", "refused", "would be refused", ST_REFUSED },
};

static const struct severity_info *overall_result(const struct rehearsal *rehearsal)
{
	return &severities[rehearsal->findings.worst > SEV_WARNING ? rehearsal->findings.worst :
								     SEV_WARNING];
}

static const char *fate_of(const struct loss *loss)
{
	return loss->dropped ? "dropped" : "overridden";
}

static void print_losses(const struct losses *losses)
{
	struct table table;

	if (!losses->n)
		return;
	puts("\nFunctions that would change hands:");
	table_begin(&table, "  ", "PATCH OBJECT FUNCTION FATE");
	for (const struct loss *loss = losses->v; loss < losses->v + losses->n; loss++) {
		table_text(&table, loss->patch);
		table_text(&table, loss->object);
		table_text(&table, loss->function);
		table_text(&table, fate_of(loss));
	}
	table_end(&table);
}

static void print_group(const struct sampled_blocker *group, size_t n)
{
	AUTO(strings_free) struct strings shown = {};
	AUTO_FREE char *where = NULL;
	struct table table;

	if (group->function)
		where = format(" at %s [%s]", group->function, group->object);
	putchar('\n');
	say("%zu task%s%s (%s):", n, n == 1 ? "" : "s", where ?: "", group->reason);
	table_begin(&table, "  ", "PID TASK");
	for (size_t i = 0; i < n; i++) {
		table_number(&table, group[i].pid);
		table_text(&table, group[i].comm);
	}
	table_end(&table);
	for (size_t i = 0; i < n; i++)
		print_new_stack(&shown, group[i].pid, &group[i].stack);
	say("  %s", group->outlook);
}

static void print_plan(const struct actions *plan)
{
	AUTO(strings_free) struct strings after = {};
	AUTO_FREE char *list = NULL;

	for (size_t i = 0; i < plan->n; i++)
		print_field("Plan:", "%s %s", verb_names[plan->v[i].verb], plan->v[i].name);
	layers_names(&plan->after, &after);
	list = strings_join(&after, ", ");
	print_field("Then:", "in force: %s", list);
}

static void add_plan(json_t *object, const struct actions *plan)
{
	AUTO(strings_free) struct strings after = {};
	json_t *array = add_array(object, "actions");

	for (size_t i = 0; i < plan->n; i++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "action", verb_names[plan->v[i].verb]);
		add_text(item, "patch", plan->v[i].name);
	}
	layers_names(&plan->after, &after);
	add_strings(object, "in_force", &after);
}

static void print_text(const struct rehearsal *rehearsal, const char *name)
{
	const struct findings *findings = &rehearsal->findings;
	const struct task_sample *sample = &rehearsal->sample;

	for (int severity = NR_SEVERITIES; severity--;)
		for (size_t i = 0; i < findings->n; i++)
			if ((int)findings->v[i].severity == severity)
				print_field(severities[severity].label, "%s",
					    findings->v[i].message);
	if (findings->worst < SEV_REFUSAL)
		print_plan(&rehearsal->plan);
	if (sample->tasks)
		print_field("Watched:", "%zu tasks for %.1fs", sample->tasks,
			    sample->watched_ms / 1000.0);
	print_losses(&rehearsal->losses);
	for (size_t first = 0, end = 0; first < sample->n; first = end) {
		while (end < sample->n &&
		       !compare_blocker_causes(&sample->v[first], &sample->v[end]))
			end++;
		print_group(&sample->v[first], end - first);
	}
	putchar('\n');
	say("%s %s.", name, overall_result(rehearsal)->summary);
}

static void add_findings(json_t *array, const struct findings *findings)
{
	for (size_t i = 0; i < findings->n; i++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "severity", severities[findings->v[i].severity].name);
		add_text(item, "check", findings->v[i].check);
		add_text(item, "message", findings->v[i].message);
	}
}

static void add_losses(json_t *object, const struct losses *losses)
{
	json_t *array = add_array(object, "functions");

	for (const struct loss *loss = losses->v; loss < losses->v + losses->n; loss++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "patch", loss->patch);
		add_text(item, "object", loss->object);
		add_text(item, "name", loss->function);
		add_number(item, "sympos", loss->sympos);
		add_text(item, "fate", fate_of(loss));
	}
	add_strings(object, "patches", &losses->replaced);
	add_strings(object, "cves", &losses->cves);
}

static void add_sample(json_t *object, const struct task_sample *sample)
{
	json_t *array;

	add_number(object, "tasks", sample->tasks);
	add_number(object, "watched_ms", sample->watched_ms);
	array = add_array(object, "blockers");
	for (const struct sampled_blocker *l = sample->v; l < sample->v + sample->n; l++) {
		json_t *item = add_object(array, NULL);

		add_number(item, "pid", l->pid);
		add_text(item, "comm", l->comm);
		add_text(item, "severity", severities[l->severity].name);
		add_text(item, "reason", l->reason);
		add_text(item, "function", l->function);
		add_text(item, "object", l->object);
		add_text(item, "outlook", l->outlook);
		add_strings(item, "stack", &l->stack);
	}
}

static void print_json(const struct rehearsal *rehearsal, const char *name)
{
	json_t *top = document_begin();

	add_text(top, "patch", name);
	add_text(top, "verdict", overall_result(rehearsal)->verdict);
	add_findings(add_array(top, "findings"), &rehearsal->findings);
	if (rehearsal->findings.worst < SEV_REFUSAL)
		add_plan(add_object(top, "plan"), &rehearsal->plan);
	else
		add_null(top, "plan");
	if (rehearsal->losses_known)
		add_losses(add_object(top, "losses"), &rehearsal->losses);
	else
		add_null(top, "losses");
	if (rehearsal->sample.tasks)
		add_sample(add_object(top, "sample"), &rehearsal->sample);
	else
		add_null(top, "sample");
	document_end(top);
}

int cmd_rehearse(const struct args *args)
{
	AUTO(rehearsal_free) struct rehearsal rehearsal = {};
	AUTO(image_close) struct image patch = {};
	int status = image_open(&patch, args->argv[0], IMAGE_PATCH) ?:
		     check_root("rehearsing a patch") ?:
		     rehearse(&rehearsal, &patch, args->root, args->sample_ms ?: SAMPLE_MS,
			      args->change.probation_ms);

	if (status)
		return status;
	if (args->json)
		print_json(&rehearsal, patch.name);
	else
		print_text(&rehearsal, patch.name);
	return overall_result(&rehearsal)->status;
}
