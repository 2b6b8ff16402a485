/* SPDX-License-Identifier: GPL-2.0 */
/* Find where a hunk belongs in a file, or say why it fits nowhere. */
#ifndef KLPCTL_DIFF_PLACE_H
#define KLPCTL_DIFF_PLACE_H

#include "base/strings.h"
#include "diff/edit.h"

/* Lines count from 0 here. */
struct search {
	const struct strings *file;	/* its lines, with their ends */
	const char *eol;		/* the line end that the file uses */
	long from;			/* the line after the last that an earlier hunk changes */
	long offset;			/* how far the previous hunk had moved */
	unsigned int fuzz;
};

struct place {
	size_t first, end;	/* the hunk's lines that fit: not all of them, with fuzz */
	long line;		/* where that part starts in the file */
	long offset;
	char *remark;		/* a warning, or why there is no place; the caller frees it */
};

bool place_hunk(const struct search *search, const struct hunk *hunk, struct place *place);
/* True if line @i of @hunk is the last of a file that does not end with a newline. */
bool lacks_newline(const struct hunk *hunk, size_t i);

#endif
