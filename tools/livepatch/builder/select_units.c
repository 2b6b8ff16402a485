// SPDX-License-Identifier: GPL-2.0
/* Create the tasks: first for the changed units, then for their callers. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/headers.h"
#include "builder/other_files.h"
#include "builder/select_units.h"
#include "builder/tasks.h"
#include "builder/users.h"
#include "extract/module_init.h"
#include "tree/dependents.h"

/* The most units that a patch compiles only because they call a function with no ftrace site. */
#define CALLERS_MAX 200
#define TOO_MANY_UNITS \
	"the change reaches more than %d units, which is the limit: move it out of the header, into the files that need it"

static int compare_path(const void *path, const void *change)
{
	return strcmp(path, ((const struct change *)change)->path);
}

const struct change *change_to(const struct build *build, const char *path)
{
	const struct series *series = &build->series;

	return series->n ? bsearch(path, series->changes, series->n, sizeof(*series->changes),
				   compare_path) : NULL;
}

static int open_object(struct build *build, struct task *task)
{
	struct unit *unit = &task->unit;
	const char *file = map_get(&build->tree.files, unit->object);
	int status = ST_OK;

	/* A distribution's patch may rename a module. The task then fails its proof. */
	if (!kernel_target(&build->kernel, unit->object) && (file || !build->tree.doubted))
		status = file ? kernel_add(&build->kernel, file, IMAGE_MODULE, false) :
				fail(ST_BAD_FILE, "Linux %s has no file for its module %s",
				     build->tree.release, unit->object);
	unit->shipped = kernel_target(&build->kernel, unit->object);
	return status;
}

/* Add a task for @member; or, if @source is set, for that new file with @member's command. */
static int add_task(struct build *build, const struct member *member, const char *source)
{
	struct task *task = xzalloc(sizeof(*task));
	struct recipe *recipe = &task->recipe;
	const struct change *change;
	int status = load_recipe(build, member, recipe);

	if (status)
		return status;
	*APPEND(build->tasks, build->ntasks) = task;
	if (source)
		recipe->input = format("%s%s", build->tree.prefix, source);
	task->member = member;
	task->unit.source = source_path(&build->tree, recipe->input);
	task->unit.object = member->object;
	task->created = source;
	change = change_to(build, task->unit.source);
	task->removed = change && change->removed;
	task->compare_only = member->embedded_in || !ends_with(recipe->input, ".c");
	task->forced = !task->compare_only &&
		strings_have(&build->request->whole, task->unit.source);
	task->touched = source || change;
	for (size_t i = 0; !task->touched && i < build->series.n; i++)
		task->touched = recipe_reads(&build->tree, recipe, build->series.changes[i].path);
	return open_object(build, task);
}

/* Add tasks for a new file. @pair is "NEW.c=SIBLING.o", from effect_of_other_file(). */
static int add_new_source(struct build *build, char *pair)
{
	const char *source = strsep(&pair, "=");
	int status = ST_OK;

	if (!change_to(build, source))
		return fail(ST_BAD_FILE, "a makefile now lists %s, which the diff does not add",
			    source);
	for (size_t i = 0; !status && i < build->tree.nmembers; i++)
		if (!strcmp(build->tree.members[i].target, pair))
			status = add_task(build, &build->tree.members[i], source);
	return status;
}

static int check_unread_file(struct build *build, const struct change *change)
{
	AUTO(strings_free) struct strings sources = {};
	struct findings *findings = &build->plan.findings;
	AUTO_FREE char *why = NULL;
	enum build_effect effect = effect_of_other_file(&build->tree, change, &sources, &why);
	int status = ST_OK;

	if (effect == EFFECT_ON_BUILD)
		add_finding(findings, "build", change->path,
			    "%s: %s; a patch is compiled as the kernel was, so put the fix in C files",
			    change->path, why);
	else if (effect == EFFECT_ON_CONFIG)
		add_warning(findings, "%s: %s", change->path, why);
	else if (!sources.n)
		strings_add(&build->unused, change->path);
	for (size_t i = 0; !status && i < sources.n; i++)
		status = add_new_source(build, sources.v[i]);
	return status;
}

static int check_forced(const struct build *build, const char *source)
{
	for (size_t i = 0; i < build->ntasks; i++)
		if (build->tasks[i]->forced && !strcmp(build->tasks[i]->unit.source, source))
			return ST_OK;
	return fail(ST_BAD_FILE, "--whole: %s is not a C file that Linux %s was compiled from",
		    source, build->tree.release);
}

/*
 * Choose the readers of the changed files and of those that --whole names, and add to @read the
 * files that have any. A header with many readers goes to @wide instead, and chooses none.
 */
static int find_readers(const struct build *build, bool *chosen, struct strings *wide,
			struct map *read)
{
	const struct strings *whole = &build->request->whole;
	const struct series *series = &build->series;
	size_t known;
	int status;

	do {
		AUTO_FREE size_t *counts = xzalloc((series->n + whole->n + 1) * sizeof(*counts));
		AUTO(strings_free) struct strings paths = {};

		known = wide->n;
		for (size_t i = 0; i < series->n; i++)
			if (!strings_have(wide, series->changes[i].path))
				strings_add(&paths, series->changes[i].path);
		for (size_t i = 0; i < whole->n; i++)
			if (ends_with(whole->v[i], ".c"))
				strings_add(&paths, whole->v[i]);
		memset(chosen, 0, build->tree.nmembers);
		status = find_dependents(&build->tree, &paths, true, chosen, counts);
		for (size_t i = 0; i < paths.n; i++) {
			if (counts[i])
				*map_slot(read, paths.v[i]) = read;
			if (counts[i] > MANY_READERS && ends_with(paths.v[i], ".h"))
				strings_add(wide, paths.v[i]);
		}
	} while (!status && wide->n > known);
	return status;
}

static int check_reach(struct build *build, const bool *chosen, size_t limit)
{
	AUTO_FREE char *error = format(TOO_MANY_UNITS, UNITS_MAX);
	size_t n = 0;

	for (size_t i = 0; i < build->tree.nmembers; i++)
		n += chosen[i];
	if (n <= limit)
		return ST_OK;
	if (!build->request->keep_going)
		return fail(ST_BAD_FILE, "%s", error);
	add_final_finding(&build->plan.findings, "build", "too-many-units", "%s", error);
	return ST_CANNOT_PATCH;
}

int select_changed_units(struct build *build)
{
	const struct strings *whole = &build->request->whole;
	const struct series *series = &build->series;
	size_t limit = UNITS_MAX + series->n + whole->n;
	AUTO_FREE bool *chosen = xzalloc(build->tree.nmembers + 1);
	AUTO(strings_free) struct strings wide = {};
	AUTO(map_free) struct map read = {};
	int status = find_readers(build, chosen, &wide, &read);

	if (!status && wide.n)
		status = choose_affected_readers(build, &wide, limit, chosen);
	status = status ?: check_reach(build, chosen, limit);
	for (size_t i = 0; !status && i < build->tree.nmembers; i++)
		if (chosen[i])
			status = add_task(build, &build->tree.members[i], NULL);
	for (size_t i = 0; !status && i < series->n; i++)
		if (!map_get(&read, series->changes[i].path))
			status = check_unread_file(build, &series->changes[i]);
	for (size_t i = 0; !status && i < whole->n; i++)
		status = check_forced(build, whole->v[i]);
	return status;
}

int select_type_users(struct build *build)
{
	AUTO_FREE bool *chosen = xzalloc(build->tree.nmembers + 1);
	int status = choose_some_type_users(build, chosen);

	for (size_t i = 0; !status && i < build->tree.nmembers; i++)
		if (chosen[i])
			status = add_task(build, &build->tree.members[i], NULL);
	return status;
}

static struct task *task_of(const struct build *build, const struct member *member)
{
	for (size_t i = 0; i < build->ntasks; i++)
		if (build->tasks[i]->member == member && !build->tasks[i]->created)
			return build->tasks[i];
	return NULL;
}

/* Make sure that @member is compiled and added to the plan, because it uses @callee. */
static int require_caller(struct build *build, const struct member *member,
			  const struct atom *function)
{
	const struct task *owner = task_of_unit(function->unit);
	const char *callee = function->name;
	int status = task_of(build, member) ? ST_OK : add_task(build, member, NULL);
	struct task *task = task_of(build, member);

	if (status)
		return status;
	if (task->compare_only)
		add_finding(&build->plan.findings, "unreachable", callee,
			    "%s cannot be replaced in place, and %s, which is assembly, may use it",
			    callee, task->unit.source);
	/* A unit that did not differ has been freed, so it must be compiled again. */
	if (!task->differs && !task->forced && !task->needed)
		task->done = task->compare_only;
	task->needed = true;
	if (!task->needed_by)
		task->needed_by = owner->nsteps || !owner->needed_by ? owner : owner->needed_by;
	return ST_OK;
}

static int add_callers(struct build *build, const struct atom *callee)
{
	AUTO_FREE bool *chosen = xzalloc(build->tree.nmembers + 1);
	AUTO(strings_free) struct strings unknown = {};
	struct findings *findings = &build->plan.findings;
	int status = find_users(build, callee->unit->object, callee->name, chosen, &unknown);
	size_t n = 0;

	if (unknown.n)
		add_finding(findings, "unreachable", callee->name,
			    "%s cannot be replaced in place, and its use by %s cannot be patched",
			    callee->name, unknown.v[0]);
	for (size_t i = 0; i < build->ntasks; i++)
		n += build->tasks[i]->needed;
	for (size_t i = 0; i < build->tree.nmembers; i++)
		n += chosen[i];
	if (n > CALLERS_MAX) {
		add_final_finding(findings, "unreachable", callee->name,
				  "%s cannot be replaced in place, and more than %d units call it: move the fix to the callers that need it",
				  callee->name, CALLERS_MAX);
		return status;
	}
	for (size_t i = 0; !status && i < build->tree.nmembers; i++)
		if (chosen[i])
			status = require_caller(build, &build->tree.members[i], callee);
	return status;
}

int select_calling_units(struct build *build)
{
	int status = ST_OK;

	for_each_unit(unit, &build->plan) {
		for_each_atom(old, &unit->before) {
			if (status || old->kind != ATOM_FUNCTION || !old->global || old->searched ||
			    is_module_entry(old))
				continue;
			old->searched = is_gone(&build->plan, old) ||
					(old->peer && old->peer->action == ACTION_PRIVATE);
			build->plan.findings.unit = unit;
			if (old->searched)
				status = add_callers(build, old);
		}
	}
	return status;
}

void prune_unused_files(struct build *build)
{
	struct strings unused = {};

	for (size_t i = 0; i < build->unused.n; i++) {
		const char *path = build->unused.v[i];
		bool read = false;

		for (size_t j = 0; j < build->ntasks; j++)
			read |= !!strstr(build->tasks[j]->reads ?: "", path);
		if (!read)
			strings_add(&unused, path);
	}
	strings_free(&build->unused);
	build->unused = unused;
}
