// SPDX-License-Identifier: GPL-2.0
/* Files and loaded patches are both read through klpctl, which describes them alike. */
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "catchup/earlier.h"
#include "catchup/klpctl.h"
#include "catchup/state.h"

static void add_fix(struct run *run, const char *id, enum fix_status status, bool in_force)
{
	struct earlier_fix **fix = (struct earlier_fix **)map_slot(&run->carried, id ?: "");

	if (!*fix) {
		*fix = xzalloc(sizeof(**fix));
		(*fix)->status = status;
		strings_add(&run->carried_ids, id ?: "");
	}
	if (status == FIX_PATCHED)
		(*fix)->status = status;
	(*fix)->in_force |= in_force;
}

static void add_patch(struct run *run, const json_t *patch, bool in_force)
{
	const json_t *cves = json_object_get(patch, "cves");
	const json_t *account = json_object_get(patch, "account");

	for (size_t i = 0; i < json_array_size(cves); i++)
		add_fix(run, json_string_value(json_array_get(cves, i)), FIX_PATCHED, in_force);
	for (size_t i = 0; i < json_array_size(account); i++) {
		const json_t *entry = json_array_get(account, i);

		if (!strcmp(member_text(entry, "status"), fix_status_names[FIX_PARTIAL]))
			add_fix(run, member_text(entry, "id"), FIX_PARTIAL, in_force);
	}
}

static void add_file(struct run *run, const char *path)
{
	json_auto_t *patch = path && !access(path, F_OK) ? ask_klpctl("info", path) : NULL;

	if (!strcmp(member_text(patch, "release"), run->release))
		add_patch(run, patch, false);
}

void read_earlier_patches(struct run *run)
{
	AUTO_FREE char *last = last_patch_path(run);
	json_auto_t *list = run->is_running ? ask_klpctl("list", NULL) : NULL;
	const json_t *patches = json_object_get(list, "patches");

	add_file(run, last);
	add_file(run, run->request.output);
	for (size_t i = 0; i < json_array_size(patches); i++)
		if (is_in_force(json_array_get(patches, i)))
			add_patch(run, json_array_get(patches, i), true);
}

char *why_dropped(const struct run *run, const char *id)
{
	const struct earlier_fix *fix = map_get(&run->carried, id);
	const struct cve *cve = find_cve(run, id);

	if (!cve)
		return format("%s", strings_have(&run->rejected, id) ? "it has been rejected" :
			      "the records do not say that this release lacks its fix");
	return cve->status <= fix->status ? NULL : format("%s", cve->reason);
}

bool is_dropped_on_purpose(const struct run *run, const char *id)
{
	const struct review *review = map_get(&run->reviews, id);
	const struct cve *cve = find_cve(run, id);

	return (review && review->leave_out) ||
	       (cve ? cve->status == FIX_NOT_AFFECTED : strings_have(&run->rejected, id));
}
