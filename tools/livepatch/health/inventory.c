// SPDX-License-Identifier: GPL-2.0
/* Merging the loaded patches with the installed ones. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/image.h"
#include "health/inventory.h"
#include "loaded/faults.h"
#include "loaded/origin.h"
#include "running/kernel.h"

const char * const boot_action_names[NR_BOOT_ACTIONS] = {
	[ACTION_LOADS] = "loads",
	[ACTION_REPLACED] = "replaced",
	[ACTION_SKIPPED] = "skipped",
	[ACTION_STALE] = "stale",
	[ACTION_UNREADABLE] = "unreadable",
};

static enum boot_action boot_action_of(const struct step *step)
{
	switch (step->skip_reason) {
	case SKIP_FAILED_BEFORE:
		return ACTION_SKIPPED;
	case SKIP_STALE:
		return ACTION_STALE;
	case SKIP_UNREADABLE:
		return ACTION_UNREADABLE;
	case SKIP_NONE:
		break;
	}
	return step->replaced ? ACTION_REPLACED : ACTION_LOADS;
}

static int compare_cves(const void *a, const void *b)
{
	return strverscmp(*(char * const *)a, *(char * const *)b);
}

/* Sort the CVEs, because their order in a patch file depends on the compiler. */
static void sort_cves(struct strings *cves)
{
	if (cves->n)
		qsort(cves->v, cves->n, sizeof(*cves->v), compare_cves);
}

/*
 * True if the loaded @patch is not the same as @file. "klpctl link" does not change a module's
 * build ID, so the build IDs that each was linked against are compared too.
 */
static bool is_other_build(const struct patch *patch, const struct image *file)
{
	const struct section *ids = image_section(file, BUILD_IDS_SECTION);
	size_t n = 0;

	if (strcmp(patch->build_id ?: "", file->build_id ?: ""))
		return true;
	for (const char *id = NULL; patch->linked.n && (id = next_string(ids, id)); n++)
		if (!strings_have(&patch->linked, id))
			return true;
	return n != patch->linked.n;
}

/*
 * Take the description of @patch from @file, if the loaded module has no note of its own. For a
 * loaded patch, the build ID must show that @file is the same build.
 */
static void describe_from(struct patch *patch, const struct image *file)
{
	if (patch->about.known)
		return;
	if (patch->state != STATE_ABSENT && (!patch->build_id || is_other_build(patch, file)))
		return;
	about_free(&patch->about);
	about_read(&patch->about, file);
}

static void describe_from_origin(struct patch *patch)
{
	AUTO(origin_free) struct origin origin = {};
	AUTO(image_close) struct image file = {};

	if (patch->about.known || patch->state == STATE_ABSENT)
		return;
	origin_read(&origin, patch->name);
	if (origin.path && !access(origin.path, R_OK) &&
	    !image_open(&file, origin.path, IMAGE_PATCH))
		describe_from(patch, &file);
}

static void read_installed_file(struct installed_file *installed, const struct step *step,
				struct patches *patches)
{
	AUTO(image_close) struct image file = {};
	struct patch *patch = patches_find(patches, step->installed->name);

	if (!patch) {
		patch = APPEND(patches->v, patches->n);
		patch_read(patch, step->installed->name);
		patch->effect_reason = format("it is not loaded");
	}
	installed->step = step;
	installed->action = boot_action_of(step);
	/* Do not open an unreadable file again: plan_make() has printed the error already. */
	if ((step->skip_reason && !step->installed_id) ||
	    image_open(&file, step->installed->path, IMAGE_PATCH))
		return;
	about_read(&installed->about, &file);
	sort_cves(&installed->about.cves);
	installed->other_build = patch->state != STATE_ABSENT && is_other_build(patch, &file);
	describe_from(patch, &file);
}

static void read_other_releases(struct inventory *all, const char *root)
{
	AUTO(strings_free) struct strings releases = {};

	store_releases(root, &releases);
	for (size_t i = 0; i < releases.n; i++) {
		AUTO(store_close) struct store store = {};
		struct release *release;

		if (!strcmp(releases.v[i], running_release()) ||
		    store_open(&store, root, releases.v[i], STORE_READ) || !store.n)
			continue;
		release = APPEND(all->others, all->nothers);
		release->name = format("%s", releases.v[i]);
		for (size_t j = 0; j < store.n; j++)
			strings_add(&release->patches, store.entries[j].name);
	}
}

int inventory_read(struct inventory *all, const char *root)
{
	struct patches *patches = &all->patches;
	int status = check_kernel();

	if (status)
		return status;
	patches_read_loaded(patches);
	/* If the store cannot be read, still report the loaded patches. */
	all->have_store = !store_open(&all->store, root, running_release(), STORE_READ);
	if (all->have_store) {
		plan_make(&all->plan, &all->store);
		read_other_releases(all, root);
	}
	all->files = xzalloc((all->plan.n + 1) * sizeof(*all->files));
	for (size_t i = 0; i < all->plan.n; i++)
		read_installed_file(&all->files[i], &all->plan.v[i], patches);
	for (struct patch *patch = patches->v; patch < patches->v + patches->n; patch++) {
		const struct installed_file *installed = find_installed_file(all, patch->name);

		if (all->have_store)
			patch->installed = installed && !installed->other_build;
		describe_from_origin(patch);
		sort_cves(&patch->about.cves);
		if (is_stacked(patch) && is_stock_kernel())
			patch->last_fault = patch_fault(patch->name);
	}
	return ST_OK;
}

void inventory_free(struct inventory *all)
{
	for (size_t i = 0; i < all->nothers; i++) {
		free(all->others[i].name);
		strings_free(&all->others[i].patches);
	}
	free(all->others);
	for (size_t i = 0; i < all->plan.n; i++)
		about_free(&all->files[i].about);
	free(all->files);
	plan_free(&all->plan);
	store_close(&all->store);
	patches_free(&all->patches);
}

const struct installed_file *find_installed_file(const struct inventory *all, const char *name)
{
	const struct step *step = plan_find(&all->plan, name);

	return step ? &all->files[step - all->plan.v] : NULL;
}

static void add_cves(struct strings *cves, const struct about *about)
{
	for (size_t i = 0; i < about->cves.n; i++)
		if (!strings_have(cves, about->cves.v[i]))
			strings_add(cves, about->cves.v[i]);
}

void inventory_cves(const struct inventory *all, struct strings *cves)
{
	for (size_t i = 0; i < all->patches.n; i++)
		add_cves(cves, &all->patches.v[i].about);
	for (size_t i = 0; i < all->plan.n; i++)
		add_cves(cves, &all->files[i].about);
	sort_cves(cves);
}
