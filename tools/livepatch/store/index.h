/* SPDX-License-Identifier: GPL-2.0 */
/* What a release's directory says is installed, in either format. */
#ifndef KLPCTL_STORE_INDEX_H
#define KLPCTL_STORE_INDEX_H

#include <stdbool.h>

#include "store/entry.h"

#define INDEX_FILE	"index"
/* The installed set, and those before it. */
#define SETS_MAX	9

/* The latest first. There is always one. */
struct sets {
	struct set v[SETS_MAX];
	size_t n;
};

/* The NAME of "NUMBER-NAME@suffix", or NULL if @file is not of that form. */
char *name_in_file(const char *file, const char *suffix);

/* Cut off what an editor may have put around a line: spaces, CR, LF and a byte order mark. */
char *trim_text(char *text);
const char *trust_name(enum trust trust);

/* From the index, or without one from the files' names. @sets starts zeroed. */
int index_read(const char *dir, struct sets *sets);
char *index_text(const struct sets *sets);
void sets_free(struct sets *sets);

#endif
