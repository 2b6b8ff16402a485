// SPDX-License-Identifier: GPL-2.0
/* Walk the cache's list of #include lines from each included file to its includers. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/includers.h"

struct include {
	const char *file, *name;
	bool quoted;
	struct include *next;	/* the next one with the same base name */
};

static bool is_kernel_source(const struct tree *tree, const char *file)
{
	return !after_prefix(file, "tools/") && !is_for_other_arch(tree, file);
}

static void index_lines(const struct tree *tree, char *text, struct include *all,
			struct map *by_name)
{
	for (char *line; (line = strsep(&text, "\n"));) {
		char *file = strsep(&line, ":"), *name = line ? strpbrk(line, "<\"") : NULL;
		void **slot;

		if (!name || !is_kernel_source(tree, file))
			continue;
		slot = map_slot(by_name, basename(name + 1));
		*all = (struct include){ file, name + 1, *name == '"', *slot };
		*slot = all++;
	}
}

/* True if the #include line may name the file @path. */
static bool may_resolve_to(const struct tree *tree, const struct include *include, const char *path)
{
	AUTO_FREE char *normal = path_normal(include->name);
	const char *tail = normal;

	if (include->quoted) {
		AUTO_FREE char *dir = path_parent(include->file);
		AUTO_FREE char *beside = format("%s/%s/%s", tree->source, dir, include->name);
		AUTO_FREE char *found = path_normal(beside + strlen(tree->source) + 1 + !*dir);

		if (!access(beside, F_OK))
			return !strcmp(found, path);
	}
	while (after_prefix(tail, "../"))
		tail += 3;
	/*
	 * Kbuild generates <asm/x.h> as a wrapper of <asm-generic/x.h> if the architecture has
	 * none.
	 */
	return path_ends_with(path, tail) || (strstr(tail, "asm/") && strstr(path, "asm-generic/"));
}

int add_includers(const struct tree *tree, struct strings *paths)
{
	AUTO_FREE char *text = file_text(tree->includes);
	AUTO(map_free) struct map by_name = {};
	AUTO(map_free) struct map seen = {};
	AUTO_FREE struct include *all = NULL;
	size_t lines = 1;

	if (!text)
		return fail_errno(errno, "read", tree->includes);
	for (const char *at = text; (at = strchr(at, '\n')); at++)
		lines++;
	all = xzalloc(lines * sizeof(*all));
	index_lines(tree, text, all, &by_name);
	for (size_t i = 0; i < paths->n; i++) {
		const struct include *include = map_get(&by_name, basename(paths->v[i]));

		for (; include; include = include->next) {
			if (map_get(&seen, include->file) ||
			    !may_resolve_to(tree, include, paths->v[i]))
				continue;
			*map_slot(&seen, include->file) = text;
			strings_add(paths, include->file);
		}
	}
	return ST_OK;
}
