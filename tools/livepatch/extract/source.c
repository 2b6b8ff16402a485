// SPDX-License-Identifier: GPL-2.0
/* A file of the changed code may not exist in the source, so it is found by its path's end. */
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "extract/source.h"

const struct change *change_of(const struct plan *plan, const char *file)
{
	AUTO_FREE char *spelling = format("%s/%s", *file == '/' ? "" : plan->tree->build, file);
	AUTO_FREE char *real = realpath(spelling, NULL);

	for (size_t i = 0; real && i < plan->series->n; i++) {
		AUTO_FREE char *path =
			format("%s/%s", plan->tree->source, plan->series->changes[i].path);

		if (!strcmp(real, path))
			return &plan->series->changes[i];
	}
	return NULL;
}

const struct change *change_of_new(const struct plan *plan, const char *file)
{
	AUTO_FREE char *path = path_normal(file);
	const struct change *found = NULL;

	for (size_t i = 0; i < plan->series->n; i++) {
		const struct change *change = &plan->series->changes[i];

		if (path_ends_with(path, change->path) &&
		    (!found || strlen(change->path) > strlen(found->path)))
			found = change;
	}
	return found;
}

const char *next_line(const char *at, const char *end)
{
	const char *newline = memchr(at, '\n', end - at);

	return newline ? newline + 1 : end;
}

const char *old_line(const struct change *change, int line)
{
	const char *at = change->before.data;

	while (--line > 0)
		at = next_line(at, change->before.data + change->before.size);
	return at;
}
