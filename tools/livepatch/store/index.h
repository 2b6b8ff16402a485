/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The index of a release's directory, which lists the installed patches. Both formats can be read.
 */
#ifndef KLPCTL_STORE_INDEX_H
#define KLPCTL_STORE_INDEX_H

#include <stdbool.h>

#include "store/entry.h"

#define INDEX_FILE	"index"
/* The current set, and up to eight earlier ones for "rollback". */
#define SETS_MAX	9

/* The sets, newest first. There is always at least one. */
struct sets {
	struct set v[SETS_MAX];
	size_t n;
};

/* Return the NAME in a file name "NUMBER-NAME@suffix", or NULL if @file is not of that form. */
char *name_in_file(const char *file, const char *suffix);

/* Strip what an editor may have put around a line: spaces, CR, LF and a byte order mark. */
char *trim_text(char *text);
const char *trust_name(enum trust trust);

/* Read the index of @dir or, if it has none, its file names. @sets must be zeroed. */
int index_read(const char *dir, struct sets *sets);
char *index_text(const struct sets *sets);
void sets_free(struct sets *sets);

#endif
