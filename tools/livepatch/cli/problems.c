// SPDX-License-Identifier: GPL-2.0
/* Printing problems and other releases' patches, alike in "list", "status" and "check". */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "cli/problems.h"
#include "output/json.h"
#include "running/kernel.h"

void add_problems(json_t *object, const struct problems *problems, const char *patch)
{
	json_t *array = add_array(object, "problems");

	for (const struct problem *p = problems->v; p < problems->v + problems->n; p++) {
		json_t *item;

		if (patch && strcmp(patch, p->patch ?: ""))
			continue;
		item = add_object(array, NULL);
		add_text(item, "kind", problem_names[p->kind]);
		add_text(item, "patch", p->patch);
		add_text(item, "message", p->text);
	}
}

void add_other_releases(json_t *object, const struct inventory *all)
{
	json_t *array = add_array(object, "other_releases");

	for (size_t i = 0; i < all->nothers; i++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "release", all->others[i].name);
		add_strings(item, "patches", &all->others[i].patches);
	}
}

void note_other_releases(const struct inventory *all)
{
	for (size_t i = 0; i < all->nothers; i++) {
		AUTO_FREE char *names = strings_join(&all->others[i].patches, ", ");

		note("installed for Linux %s, and so not for the running %s: %s",
		     all->others[i].name, running_release(), names);
	}
}
