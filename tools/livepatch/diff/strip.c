// SPDX-License-Identifier: GPL-2.0
/* Working out what "patch -p" would have to be told. */
#include <limits.h>
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "base/unknown.h"
#include "diff/strip.h"

#define STRIP_MAX 32

/* A name may start with "..", as "../old/fs/x.c" does, but a later ".." is refused. */
static bool has_inner_dotdot(const char *name)
{
	while (after_prefix(name, "../") || after_prefix(name, "./"))
		name = strchr(name, '/') + 1;
	return strstr(name, "/../") || path_ends_with(name, "..");
}

char *strip_name(const char *name, long strip)
{
	char *path;

	if (!name || strlen(name) >= PATH_MAX || has_inner_dotdot(name))
		return NULL;
	for (; strip; strip--) {
		name = strchr(name, '/');
		if (!name)
			return NULL;
		name += strspn(name, "/");
	}
	path = path_normal(name);
	if (*path && *path != '/' && !after_prefix(path, "../"))
		return path;
	free(path);
	return NULL;
}

static bool is_found(const struct copies *copies, const char *name, long strip)
{
	AUTO_FREE char *path = strip_name(name, strip);

	/* Require a slash, or the Makefile of a missing directory would match the top-level one. */
	return path && (strip <= 1 || strchr(path, '/')) && copies_have_file(copies, path);
}

static bool is_top_dir_found(const struct copies *copies, const char *name, long strip)
{
	AUTO_FREE char *path = strip_name(name, strip);
	char *slash = path ? strchr(path, '/') : NULL;

	if (slash)
		*slash = '\0';
	return slash && copies_have_dir(copies, path);
}

/* Rate a -p level: 2 points for each file that it finds, and 1 for only its top directory. */
static size_t score(const struct copies *copies, const struct diff *diff, long strip)
{
	size_t sum = 0;

	for (const struct edit *edit = diff->edits; edit < diff->edits + diff->nedits; edit++) {
		if (edit->name[OLD] && (is_found(copies, edit->name[OLD], strip) ||
					is_found(copies, edit->name[NEW], strip)))
			sum += 2;
		else
			sum += is_top_dir_found(copies, edit->name[NEW] ?: edit->name[OLD], strip);
	}
	return sum;
}

long find_strip(const struct copies *copies, const struct diff *diff)
{
	const char *name = diff->edits->name[NEW] ?: diff->edits->name[OLD];
	long best = after_prefix(name, "a/") || after_prefix(name, "b/");
	size_t most = 0;

	if (diff->strip != UNKNOWN)
		return diff->strip;
	for (long strip = 0; strip <= STRIP_MAX && most < 2 * diff->nedits; strip++) {
		size_t sum = score(copies, diff, strip);

		if (sum > most) {
			most = sum;
			best = strip;
		}
	}
	return best;
}

enum side named_side(const struct copies *copies, const struct edit *edit, long strip)
{
	if (!edit->name[OLD] || !edit->name[NEW])
		return edit->name[OLD] ? OLD : NEW;
	if (!is_found(copies, edit->name[OLD], strip))
		return NEW;
	if (!is_found(copies, edit->name[NEW], strip))
		return OLD;
	/* Both files exist, as x.c and x.c.orig or x.c.new. The shorter name is the real one. */
	return strlen(basename(edit->name[OLD])) < strlen(basename(edit->name[NEW])) ? OLD : NEW;
}
