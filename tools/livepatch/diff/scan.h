/* SPDX-License-Identifier: GPL-2.0 */
/* A source file's lines, as the preprocessor sees them. */
#ifndef KLPCTL_DIFF_SCAN_H
#define KLPCTL_DIFF_SCAN_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"

struct line {
	const char *text;	/* points into the file, and includes the newline */
	size_t size;
	const char *code;	/* the line without comments and white space; may be "" */
	bool allows_directive;	/* a #line may be inserted before it */
	bool ends_branch;	/* #else, #elif or #endif */
};

struct scan {
	struct line *v;
	size_t n;
	char *codes;
	bool renumbers;		/* the file has its own #line directive */
};

void scan_source(struct scan *scan, const struct blob *text);
void scan_free(struct scan *scan);

#endif
