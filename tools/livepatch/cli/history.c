// SPDX-License-Identifier: GPL-2.0
/* klpctl history, and fixed --at. */
#include <stdio.h>

#include "base/isotime.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/history.h"
#include "history/audit.h"
#include "history/changes.h"
#include "history/witness.h"
#include "output/json.h"
#include "output/table.h"

static void add_time(json_t *object, const char *key, long time)
{
	AUTO_FREE char *text = time ? iso_time(time) : NULL;

	add_text(object, key, text);
}

static void add_list(json_t *object, const char *key, const struct strings *list, bool known)
{
	if (known)
		add_strings(object, key, list);
	else
		add_null(object, key);
}

static void add_change(json_t *array, const struct change *change)
{
	json_t *item = add_object(array, NULL);

	add_number(item, "generation", change->generation ?: UNKNOWN);
	add_time(item, "time", change->time);
	add_time(item, "ended", change->ended);
	add_time(item, "since", change->since);
	add_bool(item, "seen", change->seen);
	add_text(item, "user", change->user);
	add_text(item, "via", change->via);
	add_text(item, "command", change->command);
	add_text(item, "patch", change->patch);
	add_list(item, "wanted", &change->wanted, change->planned);
	add_list(item, "in_force", &change->in_force, change->live);
	add_strings(item, "closed", &change->closed);
	add_strings(item, "opened", &change->opened);
	add_text(item, "outcome", change->outcome);
	add_number(item, "status", change->status);
	add_text(item, "reason", change->reason);
}

static void put_list(struct table *table, const struct strings *list)
{
	AUTO_FREE char *text = strings_join(list, ",");

	table_text(table, list->n ? text : NULL);
}

static void put_row(struct table *table, const struct change *change)
{
	AUTO_FREE char *time = iso_time(change->time);
	AUTO_FREE char *since = iso_time(change->since);
	AUTO_FREE char *remark = change->since && !change->seen ?
				 format("after %s; %s", since, change->reason) : NULL;

	table_number(table, change->generation ?: UNKNOWN);
	table_text(table, time);
	table_text(table, change->user);
	table_text(table, change->via);
	table_text(table, change->command);
	table_text(table, change->patch);
	table_text(table, change->outcome);
	put_list(table, &change->closed);
	put_list(table, &change->opened);
	table_text(table, remark ?: change->reason);
}

int cmd_history(const struct args *args)
{
	AUTO(changes_free) struct changes changes = {};
	int status = changes_read(&changes, args->root);
	struct table table;

	if (status)
		return status;
	if (args->json) {
		json_t *top = document_begin(), *array = add_array(top, "changes");

		for (size_t i = 0; i < changes.n; i++)
			add_change(array, &changes.v[i]);
		document_end(top);
		return ST_OK;
	}
	table_begin(&table, "",
		    "GENERATION TIME USER VIA COMMAND PATCH OUTCOME CLOSED OPENED NOTE");
	for (size_t i = 0; i < changes.n; i++)
		put_row(&table, &changes.v[i]);
	if (!changes.n)
		say("No change is recorded.");
	table_end(&table);
	return ST_OK;
}

static void print_json(const struct verdicts *verdicts, const char *when)
{
	json_t *top = document_begin(), *array = add_array(top, "cves");

	add_text(top, "at", when);
	for (size_t i = 0; i < verdicts->n; i++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "id", verdicts->v[i].cve);
		add_bool(item, "fixed", verdicts->v[i].fixed);
		add_strings(item, "patches", &verdicts->v[i].patches);
		add_text(item, "reason", verdicts->v[i].reason);
	}
	document_end(top);
}

/* In a list that nobody asked for by name, stdout has only fixed CVEs, as scripts search it. */
static void print_verdict(const struct verdict *verdict, const char *when, bool asked)
{
	AUTO_FREE char *names = strings_join(&verdict->patches, ", ");
	const char *was = verdict->fixed ? "is not known to have been" : "was not";

	if (verdict->fixed == 1)
		say("%s was fixed at %s by %s.", verdict->cve, when, names);
	else if (asked)
		say("%s %s fixed at %s: %s.", verdict->cve, was, when, verdict->reason);
	else
		note("%s %s fixed at %s: %s", verdict->cve, was, when, verdict->reason);
}

int print_fixed_at(const struct args *args, const struct strings *cves)
{
	AUTO(verdicts_free) struct verdicts verdicts = {};
	AUTO_FREE char *when = NULL;
	size_t nr_fixed = 0;
	long time;
	int status;

	if (!parse_iso_time(args->at, &time))
		return fail(ST_USAGE,
			    "--at: '%s' is not a time in ISO 8601, such as 2026-03-01T14:30:00+01:00",
			    args->at);
	if (time > wall_time_ms())
		return fail(ST_USAGE, "--at: %s is in the future", args->at);
	status = audit(&verdicts, args->root, time, cves);
	if (status)
		return status;
	when = iso_time(time);
	for (size_t i = 0; i < verdicts.n; i++) {
		nr_fixed += verdicts.v[i].fixed == 1;
		if (!args->json)
			print_verdict(&verdicts.v[i], when, cves->n);
	}
	if (args->json)
		print_json(&verdicts, when);
	else if (!cves->n && !nr_fixed)
		say("No fix of a CVE is known to have been in effect at %s.", when);
	return nr_fixed < cves->n ? ST_NOT_FIXED : ST_OK;
}
