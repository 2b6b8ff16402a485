// SPDX-License-Identifier: GPL-2.0
/* klpctl list and status. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/inventory.h"
#include "cli/json.h"
#include "cli/list.h"
#include "cli/operand.h"
#include "cli/table.h"
#include "running/kernel.h"
#include "running/patch.h"
#include "running/state.h"

/* What this core has and stock has not, by the names of their files in sysfs. */
static const char * const extensions[] = {
	"blockers", "deadline_ms", "keep", "outcome", "pending", "signal", "stack_order",
	"transition_ms",
};

static void find_lacking(struct strings *lacks)
{
	for (size_t i = 0; is_stock_kernel() && i < ARRAY_SIZE(extensions); i++)
		strings_add(lacks, extensions[i]);
}

/* Returns the name in a "NAME,SYMPOS" entry. */
static char *split_function(const char *entry, long *sympos)
{
	const char *comma = strrchr(entry, ',');

	*sympos = atol(comma + 1);
	return format("%.*s", (int)(comma - entry), entry);
}

static void fill_object(json_t *item, const struct object *object)
{
	json_t *functions;

	add_text(item, "name", object->name);
	add_truth(item, "patched", object->patched);
	functions = add_array(item, "functions");
	for (size_t i = 0; i < object->funcs.n; i++) {
		AUTO_FREE char *name = NULL;
		json_t *function = add_object(functions, NULL);
		long sympos;

		name = split_function(object->funcs.v[i], &sympos);
		add_text(function, "name", name);
		add_number(function, "sympos", sympos);
	}
}

static void fill_patch(json_t *item, const struct patch *patch, bool in_full)
{
	json_t *objects;

	add_text(item, "name", patch->name);
	add_text(item, "state", state_names[patch->state]);
	add_number(item, "stack_order", patch->stack_order);
	add_truth(item, "cumulative", patch->replace);
	add_truth(item, "installed", patch->installed);
	add_number(item, "functions", patch->nfuncs);
	add_number(item, "pending", patch->pending);
	add_number(item, "transition_ms", patch->transition_ms);
	if (!in_full)
		return;
	add_text(item, "outcome", patch->outcome);
	add_number(item, "deadline_ms", patch->deadline_ms);
	add_truth(item, "keep", patch->keep);
	objects = add_array(item, "objects");
	for (size_t i = 0; i < patch->nobjects; i++)
		fill_object(add_object(objects, NULL), &patch->objects[i]);
}

static void print_json(const struct patch *patches, size_t n, bool in_full)
{
	AUTO(strings_free) struct strings lacks = {};
	json_t *top = document_begin(), *array;

	find_lacking(&lacks);
	add_text(top, "release", running_release());
	add_strings(top, "lacks", &lacks);
	array = add_array(top, "patches");
	for (size_t i = 0; i < n; i++)
		fill_patch(add_object(array, NULL), &patches[i], in_full);
	document_end(top);
}

static void print_table(const struct patch *patches, size_t n)
{
	struct table table;

	table_begin(&table, "", "PATCH STATE ORDER CUMULATIVE INSTALLED FUNCTIONS PENDING WAITED");
	for (const struct patch *patch = patches; patch < patches + n; patch++) {
		table_text(&table, patch->name);
		table_text(&table, state_names[patch->state]);
		table_number(&table, patch->stack_order ?: UNKNOWN);
		table_truth(&table, patch->replace);
		table_truth(&table, patch->installed);
		table_number(&table, patch->nfuncs);
		table_number(&table, is_moving(patch->state) ? patch->pending : UNKNOWN);
		table_time(&table, is_moving(patch->state) ? patch->transition_ms : UNKNOWN);
	}
	table_end(&table);
}

static void print_functions(const struct patch *patch)
{
	struct table table;

	table_begin(&table, "  ", "OBJECT PATCHED FUNCTION SYMPOS");
	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++) {
		/* An object with callbacks alone gets a row too. */
		for (size_t i = 0; i < (o->funcs.n ?: 1); i++) {
			AUTO_FREE char *name = NULL;
			long sympos = UNKNOWN;

			if (o->funcs.n)
				name = split_function(o->funcs.v[i], &sympos);
			table_text(&table, o->name);
			table_truth(&table, o->patched);
			table_text(&table, name);
			table_number(&table, sympos);
		}
	}
	table_end(&table);
}

static void print_record(const struct patch *patch)
{
	field("Patch:", "%s", patch->name);
	field("State:", "%s", state_names[patch->state]);
	if (is_moving(patch->state)) {
		if (patch->pending != UNKNOWN)
			field("Pending:", "%ld; see 'klpctl why'", patch->pending);
		if (patch->transition_ms != UNKNOWN)
			field("Waited:", "%.1fs", patch->transition_ms / 1000.0);
	} else if (patch->outcome) {
		field("Outcome:", "%s", patch->outcome);
	}
	if (patch->deadline_ms > 0)
		field("Deadline:", "%.1fs", patch->deadline_ms / 1000.0);
	if (patch->stack_order > 0)
		field("Order:", "%ld", patch->stack_order);
	if (patch->replace != UNKNOWN)
		field("Cumulative:", "%s", patch->replace ? "yes" : "no");
	if (patch->installed != UNKNOWN)
		field("Installed:", "%s", patch->installed ? "yes" : "no");
	print_functions(patch);
}

static void print_text(const struct patch *patches, size_t n, bool in_full)
{
	AUTO(strings_free) struct strings lacks = {};
	AUTO_FREE char *joined = NULL;

	if (!n)
		say("No patch is loaded or installed.");
	if (!in_full)
		print_table(patches, n);
	for (size_t i = 0; in_full && i < n; i++) {
		if (i)
			putchar('\n');
		print_record(&patches[i]);
	}
	find_lacking(&lacks);
	joined = strings_join(&lacks, ", ");
	if (lacks.n)
		note("this kernel has the stock livepatch core, which lacks: %s", joined);
}

static int show(const struct args *args, bool in_full)
{
	AUTO(patches_free) struct patches patches = {};
	AUTO_FREE char *name = NULL;
	const struct patch *first;
	size_t n;
	int status = patches_read(&patches, args->root) ?:
		     args->argc ? patch_name(args->argv[0], &name) : ST_OK;

	if (status)
		return status;
	for (first = patches.v, n = patches.n; name && n && strcmp(first->name, name); n--)
		first++;
	if (name && !n)
		return fail(ST_NO_PATCH, "no patch called %s is loaded or installed", name);
	n = name ? 1 : n;
	if (args->json)
		print_json(first, n, in_full);
	else
		print_text(first, n, in_full);
	for (size_t i = 0; i < n; i++)
		if (first[i].pending == UNKNOWN && geteuid())
			note("on this kernel, counting the pending tasks needs root");
	return ST_OK;
}

int cmd_list(const struct args *args)
{
	return show(args, false);
}

int cmd_status(const struct args *args)
{
	return show(args, true);
}
