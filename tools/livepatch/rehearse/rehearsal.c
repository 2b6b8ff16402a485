// SPDX-License-Identifier: GPL-2.0
/* The steps of a rehearsal, in the order in which the kernel would take them. */
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/status.h"
#include "engine/executor.h"
#include "engine/probation.h"
#include "engine/single.h"
#include "loaded/origin.h"
#include "rehearse/load-checks.h"
#include "rehearse/rehearsal.h"
#include "rehearse/targets.h"
#include "running/kernel.h"
#include "store/store.h"

/*
 * Check for an open transition, and for @patch being loaded already. Returns false if it is on the
 * stack, so that a load would start no transition.
 */
static bool check_loaded_patches(struct findings *findings, const struct image *patch,
				 const struct patches *patches)
{
	const struct patch *same = is_loaded_already(patch) ? patches_find(patches, patch->name) :
							      NULL;

	if (same && is_stacked(same)) {
		finding_add(findings, is_transitioning(same->state) ? SEV_UNKNOWN : SEV_NOTE,
			    "name", "it is loaded already, and %s", state_names[same->state]);
		return false;
	}
	if (same)
		finding_add(findings, SEV_NOTE, "name", "it is loaded, and would be enabled again");
	for (const struct patch *other = patches->v; other < patches->v + patches->n; other++)
		if (is_transitioning(other->state))
			finding_add(findings, SEV_REFUSAL, "transition",
				    "%s is still %s, and only one transition can be open",
				    other->name, state_names[other->state]);
	return true;
}

static void check_functions(struct rehearsal *rehearsal, struct override_input *input,
			    struct unsafe_code *unsafe)
{
	AUTO(targets_free) struct targets targets = {};
	AUTO(hooks_free) struct hooks hooks = {};
	const struct tables *tables = input->tables;
	struct findings *findings = &rehearsal->findings;

	input->hooks = &hooks;
	targets.hooks = &hooks;
	targets.hooks_errno = hooks_read(&hooks);
	targets_find(&targets, tables, unsafe, findings);
	find_overrides(input, unsafe, &rehearsal->losses, findings);
	targets_check(&targets, unsafe, findings);
	if (tables->ncallbacks)
		finding_add(findings, SEV_UNCHECKED, "callback",
			    "what its callbacks would do, as none was run");
	rehearsal->losses_known = true;
}

static int run_checks(struct rehearsal *rehearsal, const struct image *patch,
		      const struct image *files, long window_ms)
{
	const struct patches *patches = &rehearsal->patches;
	AUTO(tables_free) struct tables tables = {};
	AUTO(about_free) struct about about = {};
	AUTO(ksyms_free) struct ksyms ksyms = {};
	struct override_input input = { &tables, &about, patches, files };
	struct unsafe_code unsafe = { .ksyms = &ksyms, .stock = is_stock_kernel() };
	struct findings *findings = &rehearsal->findings;
	int status;

	if (!check_loaded_patches(findings, patch, patches))
		return ST_OK;
	status = ksyms_read(&ksyms);
	if (status)
		return status;
	if (!is_loaded_already(patch))
		run_load_checks(findings, patch, &ksyms);

	tables_read(patch, &tables);
	if (!tables.funcs_known || !tables.replace_known) {
		finding_add(findings, SEV_UNKNOWN, "tables",
			    "its file does not show %s, as its code sets that at run time",
			    tables.funcs_known ? "whether it is cumulative" : "what it replaces");
		return ST_OK;
	}
	about_read(&about, patch);
	unsafe.entry_switch = tables.entry_switch;
	check_functions(rehearsal, &input, &unsafe);

	if (findings->worst < SEV_REFUSAL)
		sample_tasks(&rehearsal->sample, findings, &unsafe, window_ms);
	free(unsafe.patches);
	return ST_OK;
}

static bool open_if_same(struct image *file, const char *path, const struct patch *patch)
{
	if (path && patch->build_id && !access(path, R_OK) &&
	    !image_open(file, path, IMAGE_PATCH) && file->build_id &&
	    !strcmp(file->build_id, patch->build_id))
		return true;
	image_close(file);
	return false;
}

/*
 * Open the file of a loaded patch, from its origin or the store. Only that shows its system states.
 */
static void open_file_of(struct image *file, const struct patch *patch, const struct store *store)
{
	AUTO(origin_free) struct origin origin = {};
	const struct entry *entry = store_find(store, patch->name);

	origin_read(&origin, patch->name);
	if (open_if_same(file, origin.path, patch))
		return;
	while (entry && !open_if_same(file, entry->path, patch))
		entry = entry->spare;
}

/* Plan the load as "load" does. A probation is also refused if it could not be undone. */
static void plan_load(struct rehearsal *rehearsal, const struct image *patch,
		      const struct store *store, bool on_probation)
{
	AUTO(pending_free) struct pending pending = {};
	AUTO_FREE char *unfinished = pending_read(&pending) ? pending_describe(&pending) : NULL;
	struct findings *findings = &rehearsal->findings;
	AUTO_FREE char *why = NULL;

	goal_of_load(&rehearsal->goal, patch, "");
	plan_from_now(&rehearsal->plan, &rehearsal->goal);
	why = why_no_way_back(&rehearsal->plan, store);
	if (why)
		finding_add(findings, on_probation ? SEV_REFUSAL : SEV_WARNING, "undo",
			    "a probation %s", why);
	if (on_probation && unfinished)
		finding_add(findings, SEV_REFUSAL, "undo", "the %s is not finished", unfinished);
	if (on_probation && is_loaded_already(patch))
		finding_add(findings, SEV_REFUSAL, "name",
			    "a probation starts with a load, and it is loaded already");
}

int rehearse(struct rehearsal *rehearsal, const struct image *patch, const char *root,
	     long window_ms, bool on_probation)
{
	AUTO(store_close) struct store store = {};
	AUTO_FREE struct image *files = NULL;
	struct patches *patches = &rehearsal->patches;
	int status;

	/*
	 * An unreadable store is reported, but is not fatal: it only leaves more things unchecked.
	 */
	store_open(&store, root, running_release(), STORE_READ);
	patches_read_loaded(patches);
	files = xzalloc((patches->n + 1) * sizeof(*files));
	for (size_t i = 0; i < patches->n && is_stacked(&patches->v[i]); i++)
		open_file_of(&files[i], &patches->v[i], &store);
	plan_load(rehearsal, patch, &store, on_probation);
	status = run_checks(rehearsal, patch, files, window_ms);
	for (size_t i = 0; i < patches->n; i++)
		image_close(&files[i]);
	return status;
}

void rehearsal_free(struct rehearsal *rehearsal)
{
	actions_free(&rehearsal->plan);
	goal_free(&rehearsal->goal);
	findings_free(&rehearsal->findings);
	losses_free(&rehearsal->losses);
	task_sample_free(&rehearsal->sample);
	patches_free(&rehearsal->patches);
}
