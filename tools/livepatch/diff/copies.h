/* SPDX-License-Identifier: GPL-2.0 */
/* In-memory copies of the source files that the diffs touch, with the diffs so far applied. */
#ifndef KLPCTL_DIFF_COPIES_H
#define KLPCTL_DIFF_COPIES_H

#include <stdbool.h>
#include <stddef.h>

#include "base/map.h"
#include "diff/change.h"

/*
 * In a copy, @created means that the original source lacks the file, and @removed that it does not
 * exist at present. Both may be true.
 */
struct copies {
	char *top;
	struct change **v;
	size_t n;
	struct map by_path;
};

/* The caller must call copies_free() even after a failure. */
int copies_begin(struct copies *copies, const char *source_dir);
void copies_free(struct copies *copies);

/* @path must be normalised, and contain no "..". */
bool copies_have_file(const struct copies *copies, const char *path);
bool copies_have_dir(const struct copies *copies, const char *path);
/* Get the copy of a file, which need not exist. Symbolic links must stay within the source. */
int copies_get(struct copies *copies, const char *origin, const char *path, struct change **copy);

bool same_text(const struct blob *a, const struct blob *b);

#endif
