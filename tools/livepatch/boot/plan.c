// SPDX-License-Identifier: GPL-2.0
/* Working out what the next boot would load, and how that differs from what is in force. */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/text.h"
#include "base/unknown.h"
#include "boot/plan.h"
#include "change/module.h"
#include "elf/image.h"
#include "elf/tables.h"
#include "loaded/origin.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "running/builds.h"
#include "running/kernel.h"

static bool is_other_build(const struct step *step)
{
	AUTO_FREE char *loaded = loaded_build_id(step->entry->name);

	return loaded && step->build_id && strcmp(loaded, step->build_id);
}

/* Return the loaded module's parameters if they are known to differ from the installed ones. */
static char *differing_parameters(const struct step *step)
{
	AUTO(origin_free) struct origin origin = {};

	origin_read(&origin, step->entry->name);
	return origin.path && strcmp(origin.parameters, step->entry->parameters) ?
	       format("%s", origin.parameters) : NULL;
}

bool step_is_loaded(const struct step *step)
{
	AUTO_FREE char *parameters = step->entry ? differing_parameters(step) : NULL;

	return step->entry && patch_state(step->entry->name) != STATE_ABSENT &&
	       !is_other_build(step) && !parameters;
}

/*
 * Make @entry the file that @step boots. If it cannot be, return why, and describe that in
 * *@problem.
 */
static enum skip_reason try_entry(const struct store *store, struct step *step, struct entry *entry,
				  char **problem)
{
	AUTO(strings_free) struct strings needs = {};
	AUTO(image_close) struct image patch = {};
	AUTO(tables_free) struct tables tables = {};
	AUTO_FREE char *stale = NULL;
	bool readable = !image_open(&patch, entry->path, IMAGE_PATCH);

	if (readable && patch.build_id && entry == step->installed)
		step->installed_id = format("%s", patch.build_id);
	if (entry_skip_reason(entry)) {
		*problem = format("%s is skipped: %s; to try again, install it again", entry->name,
				  entry_skip_reason(entry));
		return SKIP_FAILED_BEFORE;
	}
	if (!readable) {
		*problem = format("%s is installed, but its file cannot be used", entry->name);
		return SKIP_UNREADABLE;
	}
	stale = find_build_mismatch(&patch, true);
	/*
	 * The patch is loaded, so check it against the module files, which the next boot will use.
	 */
	if (!stale && patch_state(entry->name) != STATE_ABSENT)
		stale = find_upgraded_module(&patch);
	if (stale) {
		*problem = format("%s is stale: it is %s", entry->name, stale);
		return SKIP_STALE;
	}
	module_dependencies(&patch, &needs);
	for (size_t i = 0; i < needs.n; i++)
		step->needs_patch |= !!store_find(store, needs.v[i]);
	tables_read(&patch, &tables);
	step->entry = entry;
	step->build_id = patch.build_id ? format("%s", patch.build_id) : NULL;
	if (tables.replace_known)
		step->cumulative = tables.replace;
	else if (step_is_loaded(step))
		step->cumulative = patch_number(entry->name, "replace");
	return SKIP_NONE;
}

void plan_make(struct plan *plan, const struct store *store)
{
	bool replaced = false;

	*plan = (struct plan){};
	for (size_t i = 0; i < store->n; i++) {
		struct entry *entry = &store->entries[i];
		struct step *step = APPEND(plan->v, plan->n);
		AUTO_FREE char *ignored = NULL;

		*step = (struct step){ .installed = entry, .cumulative = UNKNOWN };
		step->skip_reason = try_entry(store, step, entry, &step->problem);
		if (step->skip_reason && entry->spare)
			try_entry(store, step, entry->spare, &ignored);
	}
	for (size_t i = plan->n; i--;) {
		plan->v[i].replaced = replaced;
		replaced |= plan->v[i].cumulative == 1;
	}
}

void plan_free(struct plan *plan)
{
	for (size_t i = 0; i < plan->n; i++) {
		free(plan->v[i].installed_id);
		free(plan->v[i].problem);
		free(plan->v[i].build_id);
	}
	free(plan->v);
	*plan = (struct plan){};
}

void layers_add_step(struct layers *layers, const struct step *step)
{
	const struct entry *entry = step->entry;

	layers_add(layers, &(struct layer){
		entry->name, step->build_id, entry->path, entry->parameters, step->cumulative == 1
	});
}

const struct step *plan_find(const struct plan *plan, const char *name)
{
	for (size_t i = 0; i < plan->n; i++)
		if (!strcmp(plan->v[i].installed->name, name))
			return &plan->v[i];
	return NULL;
}

/* Describe how the next boot would change a patch that is in force. NULL if it would not. */
static char *describe_difference(const struct step *step)
{
	AUTO_FREE char *parameters = NULL;

	if (!step)
		return format("it is not installed");
	if (!step->entry)
		return format("the next boot leaves it out");
	if (step->replaced)
		return format("the next boot replaces it with a cumulative patch");
	if (is_other_build(step))
		return format("the next boot loads another build of it");
	parameters = differing_parameters(step);
	return parameters ? format("the next boot gives it the parameters '%s', not '%s'",
				   step->entry->parameters, parameters) : NULL;
}

static void add_sentence(struct strings *sentences, char *sentence)
{
	strings_add(sentences, sentence);
	free(sentence);
}

void plan_differences(const struct plan *plan, struct strings *sentences)
{
	AUTO(strings_free) struct strings running = {};
	const struct step *below = NULL;

	patches_in_force(&running);
	for (size_t i = 0; i < running.n; i++) {
		const struct step *step = plan_find(plan, running.v[i]);
		AUTO_FREE char *difference = describe_difference(step);

		if (difference)
			add_sentence(sentences,
				     format("%s is in force, but %s", running.v[i], difference));
		if (!step || !step_ends_in_force(step))
			continue;
		if (below && below > step)
			add_sentence(sentences,
				     format("%s is on top of %s, but the next boot loads it first",
					    running.v[i], below->entry->name));
		below = step;
	}
	for (const struct step *step = plan->v; step < plan->v + plan->n; step++)
		if (step_ends_in_force(step) && !strings_have(&running, step->entry->name))
			add_sentence(sentences,
				     format("%s is not in force, but the next boot loads it",
					    step->entry->name));
}

void warn_if_boot_differs(const char *root)
{
	AUTO(store_close) struct store store = {};
	AUTO(plan_free) struct plan plan = {};
	AUTO(strings_free) struct strings sentences = {};

	if (access(LIVEPATCH_DIR, F_OK) ||
	    store_open(&store, root, running_release(), STORE_READ) || !store.n)
		return;
	plan_make(&plan, &store);
	plan_differences(&plan, &sentences);
	for (size_t i = 0; i < sentences.n; i++)
		note("warning: %s", sentences.v[i]);
}
