// SPDX-License-Identifier: GPL-2.0
/* A patch has run if the store trusts it, or if the history shows it in force. */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "elf/image.h"
#include "health/left_behind.h"
#include "history/journal.h"

struct last_look {
	const char *release;
	json_t *kernel;
};

static void find_last_look(json_t *event, void *data)
{
	struct last_look *last = data;

	if (strcmp(member_text(event_kernel(event), "release"), last->release))
		return;
	json_decref(last->kernel);
	last->kernel = json_incref(event_kernel(event));
}

void find_left_behind(const struct inventory *all, const char *release, struct strings *cves)
{
	AUTO(store_close) struct store store = {};
	struct last_look last = { release };
	size_t nr_new = 0;

	store_open(&store, all->store.root, release, STORE_READ);
	for (size_t i = 0; i < store.n; i++) {
		const struct entry *entry = &store.entries[i];
		AUTO(image_close) struct image file = {};
		AUTO(about_free) struct about about = {};

		if (!image_open(&file, entry->path, IMAGE_PATCH))
			about_read(&about, &file);
		for (size_t j = 0; j < about.cves.n; j++) {
			const char *cve = about.cves.v[j];

			if (strings_have(cves, cve) || cve_is_fixed(&all->patches, cve))
				continue;
			if (entry->trust == TRUST_NEW && !nr_new++)
				journal_read(all->store.root, find_last_look, &last);
			if (entry->trust > TRUST_NEW || fixers_of(last.kernel, cve))
				strings_add(cves, cve);
		}
	}
	json_decref(last.kernel);
}
