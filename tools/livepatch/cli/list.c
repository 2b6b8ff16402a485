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
#include "cli/describe.h"
#include "cli/list.h"
#include "cli/operand.h"
#include "cli/problems.h"
#include "health/inventory.h"
#include "health/problems.h"
#include "loaded/patch.h"
#include "loaded/state.h"
#include "output/json.h"
#include "output/table.h"
#include "running/kernel.h"

/*
 * A cumulative patch may fix dozens of CVEs. Above this many, the table shows the first and a
 * count.
 */
#define CVES_LISTED 3

/* The sysfs files that this core has and stock lacks. */
static const char * const extensions[] = {
	"blockers", "deadline_ms", "keep", "outcome", "pending", "signal", "stack_order",
	"transition_ms", "faults",
};

/* What "list" or "status" shows: @n patches of the inventory, starting at @first. */
struct listing {
	struct inventory all;
	struct problems problems;
	const struct patch *first;
	size_t n;
};

static void listing_free(struct listing *listing)
{
	problems_free(&listing->problems);
	inventory_free(&listing->all);
}

static void find_missing_features(struct strings *lacks)
{
	for (size_t i = 0; is_stock_kernel() && i < ARRAY_SIZE(extensions); i++)
		strings_add(lacks, extensions[i]);
}

/* Split a "NAME,SYMPOS" entry: return the name, and set *@sympos. */
static char *split_function(const char *entry, long *sympos)
{
	const char *comma = strrchr(entry, ',');

	*sympos = atol(comma + 1);
	return format("%.*s", (int)(comma - entry), entry);
}

static const char *overrider_of(const struct object *object, size_t func)
{
	const struct strings *overridden_by = &object->overridden_by;

	return func < overridden_by->n && *overridden_by->v[func] ? overridden_by->v[func] : NULL;
}

static void fill_object(json_t *item, const struct object *object)
{
	json_t *functions;

	add_text(item, "name", object->name);
	add_bool(item, "patched", object->patched);
	add_text(item, "effect", effect_names[object->effect]);
	functions = add_array(item, "functions");
	for (size_t i = 0; i < object->funcs.n; i++) {
		AUTO_FREE char *name = NULL;
		json_t *function = add_object(functions, NULL);
		long sympos;

		name = split_function(object->funcs.v[i], &sympos);
		add_text(function, "name", name);
		add_number(function, "sympos", sympos);
		add_text(function, "overridden_by", overrider_of(object, i));
	}
}

static void fill_installed_file(json_t *item, const struct installed_file *file)
{
	add_text(item, "boot", boot_action_names[file->action]);
	add_bool(item, "other_build", file->other_build);
	add_text(item, "build_id", file->step->installed_id);
	add_about(item, &file->about);
}

static void fill_patch(json_t *item, const struct listing *listing, const struct patch *patch,
		       bool in_full)
{
	const struct installed_file *file = find_installed_file(&listing->all, patch->name);
	json_t *objects;

	add_text(item, "name", patch->name);
	add_text(item, "state", state_names[patch->state]);
	add_number(item, "stack_order", patch->stack_order);
	add_bool(item, "cumulative", patch->replace);
	add_bool(item, "installed", patch->installed);
	add_number(item, "functions", patch->nfuncs);
	add_number(item, "pending", patch->pending);
	add_number(item, "transition_ms", patch->transition_ms);
	add_about(item, &patch->about);
	add_text(item, "build_id", patch->build_id);
	add_bool(item, "in_effect", is_effective(patch->effect));
	add_text(item, "effect", effect_names[patch->effect]);
	add_text(item, "effect_reason", patch->effect_reason);
	add_number(item, "faults", patch->faults);
	add_text(item, "last_fault", patch->last_fault);
	if (file)
		fill_installed_file(add_object(item, "installed_file"), file);
	else
		add_null(item, "installed_file");
	add_problems(item, &listing->problems, patch->name);
	if (!in_full)
		return;
	add_text(item, "outcome", patch->outcome);
	add_number(item, "deadline_ms", patch->deadline_ms);
	add_bool(item, "keep", patch->keep);
	objects = add_array(item, "objects");
	for (size_t i = 0; i < patch->nobjects; i++)
		fill_object(add_object(objects, NULL), &patch->objects[i]);
}

static void print_json(const struct listing *listing, bool in_full)
{
	AUTO(strings_free) struct strings lacks = {};
	json_t *top = document_begin(), *array;

	find_missing_features(&lacks);
	add_text(top, "release", running_release());
	add_strings(top, "lacks", &lacks);
	array = add_array(top, "patches");
	for (size_t i = 0; i < listing->n; i++)
		fill_patch(add_object(array, NULL), listing, &listing->first[i], in_full);
	add_other_releases(top, &listing->all);
	document_end(top);
}

/*
 * Return the INSTALLED column: "yes" only if this build is installed and boot would not skip it.
 * NULL if the store cannot be read.
 */
static const char *installed_word(const struct listing *listing, const struct patch *patch)
{
	const struct installed_file *file = find_installed_file(&listing->all, patch->name);

	if (!file)
		return listing->all.have_store ? "no" : NULL;
	if (file->step->skip_reason)
		return boot_action_names[file->action];
	return file->other_build ? "other-build" : "yes";
}

static void put_cves(struct table *table, const struct about *about)
{
	const struct strings *cves = &about->cves;
	AUTO_FREE char *text = NULL;

	if (cves->n > CVES_LISTED)
		text = format("%s,+%zu", cves->v[0], cves->n - 1);
	else if (cves->n)
		text = strings_join(cves, ",");
	table_text(table, about->known ? text : "?");
}

static void print_table(const struct listing *listing)
{
	struct table table;

	table_begin(&table, "",
		    "PATCH STATE ORDER CUMULATIVE INSTALLED FUNCTIONS PENDING WAITED EFFECT FAULTS VERSION FIXES DESCRIPTION");
	for (const struct patch *patch = listing->first; patch < listing->first + listing->n;
	     patch++) {
		table_text(&table, patch->name);
		table_text(&table, state_names[patch->state]);
		table_number(&table, patch->stack_order ?: UNKNOWN);
		table_bool(&table, patch->replace);
		table_text(&table, installed_word(listing, patch));
		table_number(&table, patch->nfuncs);
		table_number(&table, is_transitioning(patch->state) ? patch->pending : UNKNOWN);
		table_time(&table, is_transitioning(patch->state) ? patch->transition_ms : UNKNOWN);
		table_text(&table, effect_names[patch->effect]);
		table_number(&table, patch->faults);
		table_text(&table, patch->about.version);
		put_cves(&table, &patch->about);
		table_text(&table, patch->about.description);
	}
	table_end(&table);
}

/*
 * True if @problem is shown in text output. If nothing is installed, the operator does not expect
 * patches to survive a reboot, so differences from the next boot are left out.
 */
static bool is_shown(const struct listing *listing, const struct problem *problem)
{
	return problem->patch && (problem->kind != PROBLEM_DIFFERS || listing->all.plan.n);
}

/* Problems go to stderr, because scripts rely on one line of stdout for each patch. */
static void print_list(const struct listing *listing)
{
	print_table(listing);
	for (size_t i = 0; i < listing->problems.n; i++)
		if (is_shown(listing, &listing->problems.v[i]))
			note("warning: %s", listing->problems.v[i].text);
}

static bool is_overridden(const struct patch *patch)
{
	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++)
		for (size_t i = 0; i < o->funcs.n; i++)
			if (overrider_of(o, i))
				return true;
	return false;
}

static void print_functions(const struct patch *patch)
{
	bool overridden = is_overridden(patch);
	struct table table;

	table_begin(&table, "  ", overridden ? "OBJECT PATCHED FUNCTION SYMPOS OVERRIDDEN-BY" :
					       "OBJECT PATCHED FUNCTION SYMPOS");
	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++) {
		/* An object that has callbacks but no functions still gets a row. */
		for (size_t i = 0; i < (o->funcs.n ?: 1); i++) {
			AUTO_FREE char *name = NULL;
			long sympos = UNKNOWN;

			if (o->funcs.n)
				name = split_function(o->funcs.v[i], &sympos);
			table_text(&table, o->name);
			table_bool(&table, o->patched);
			table_text(&table, name);
			table_number(&table, sympos);
			if (overridden)
				table_text(&table, overrider_of(o, i));
		}
	}
	table_end(&table);
}

static void print_installed(const struct listing *listing, const struct patch *patch)
{
	const struct installed_file *file = find_installed_file(&listing->all, patch->name);

	if (file && file->other_build)
		print_field("Installed:", "another build: version %s, build ID %s",
			    file->about.version ?: "-", file->step->installed_id ?: "-");
	else if (listing->all.have_store)
		print_field("Installed:", "%s", installed_word(listing, patch));
}

static void print_record(const struct listing *listing, const struct patch *patch)
{
	const struct problems *problems = &listing->problems;

	print_field("Patch:", "%s", patch->name);
	print_about(&patch->about);
	if (patch->build_id)
		print_field("Build ID:", "%s", patch->build_id);
	print_field("State:", "%s", state_names[patch->state]);
	if (is_stacked(patch))
		print_field("In effect:", "%s%s%s", is_effective(patch->effect) ? "yes" : "no",
			    patch->effect_reason ? ": " : "", patch->effect_reason ?: "");
	if (patch->faults != UNKNOWN)
		print_field("Faults:", "%ld", patch->faults);
	if (is_transitioning(patch->state)) {
		if (patch->pending != UNKNOWN)
			print_field("Pending:", "%ld; see 'klpctl why'", patch->pending);
		if (patch->transition_ms != UNKNOWN)
			print_field("Waited:", "%.1fs", patch->transition_ms / 1000.0);
	} else if (patch->outcome) {
		print_field("Outcome:", "%s", patch->outcome);
	}
	if (patch->deadline_ms > 0)
		print_field("Deadline:", "%.1fs", patch->deadline_ms / 1000.0);
	if (patch->stack_order > 0)
		print_field("Order:", "%ld", patch->stack_order);
	if (patch->replace != UNKNOWN)
		print_field("Cumulative:", "%s", patch->replace ? "yes" : "no");
	print_installed(listing, patch);
	for (const struct problem *p = problems->v; p < problems->v + problems->n; p++)
		if (is_shown(listing, p) && !strcmp(p->patch, patch->name))
			print_field("Problem:", "%s", p->text);
	print_functions(patch);
}

static void print_text(const struct listing *listing, bool in_full)
{
	AUTO(strings_free) struct strings lacks = {};
	AUTO_FREE char *joined = NULL;

	if (!listing->n)
		say("No patch is loaded or installed.");
	else if (!in_full)
		print_list(listing);
	for (size_t i = 0; in_full && i < listing->n; i++) {
		if (i)
			putchar('\n');
		print_record(listing, &listing->first[i]);
	}
	note_other_releases(&listing->all);
	find_missing_features(&lacks);
	joined = strings_join(&lacks, ", ");
	if (lacks.n)
		note("this kernel has the stock livepatch core, which lacks: %s", joined);
}

static int show(const struct args *args, bool in_full)
{
	AUTO(listing_free) struct listing listing = {};
	AUTO_FREE char *name = NULL;
	int status = inventory_read(&listing.all, args->root) ?:
		     args->argc ? patch_name(args->argv[0], &name) : ST_OK;

	if (status)
		return status;
	listing.first = name ? patches_find(&listing.all.patches, name) : listing.all.patches.v;
	listing.n = name ? 1 : listing.all.patches.n;
	if (name && !listing.first)
		return fail(ST_NO_PATCH, "no patch called %s is loaded or installed", name);
	problems_find(&listing.problems, &listing.all);
	if (args->json)
		print_json(&listing, in_full);
	else
		print_text(&listing, in_full);
	for (size_t i = 0; i < listing.n; i++)
		if (listing.first[i].pending == UNKNOWN && geteuid())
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
