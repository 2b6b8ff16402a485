/* SPDX-License-Identifier: GPL-2.0 */
/* The source as the diffs so far have left it. The files that they touch are held in memory. */
#ifndef KLPCTL_DIFF_COPIES_H
#define KLPCTL_DIFF_COPIES_H

#include <stdbool.h>
#include <stddef.h>

#include "base/map.h"
#include "diff/change.h"

/* In these, "created" means not in the source, and "removed" not there now. Both may hold. */
struct copies {
	char *top;
	struct change **v;
	size_t n;
	struct map by_path;
};

/* copies_free() is due whether or not this succeeds. */
int copies_begin(struct copies *copies, const char *source_dir);
void copies_free(struct copies *copies);

/* Paths are normalised, and have no "..". */
bool copies_have_file(const struct copies *copies, const char *path);
bool copies_have_dir(const struct copies *copies, const char *path);
/* The copy of a file, which need not exist. Symbolic links are followed, within the source. */
int copies_get(struct copies *copies, const char *origin, const char *path, struct change **copy);

#endif
