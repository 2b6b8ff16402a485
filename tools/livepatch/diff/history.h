/* SPDX-License-Identifier: GPL-2.0 */
/* Follow the lines that each fix changes through the fixes before it and after it. */
#ifndef KLPCTL_DIFF_HISTORY_H
#define KLPCTL_DIFF_HISTORY_H

#include "diff/edit.h"
#include "diff/fix.h"

/* At @line of a file, as all earlier splices left it, @count[OLD] lines become @count[NEW]. */
struct splice {
	unsigned long line, count[2];
};

struct history_entry {
	struct fix *fix;
	const char *path;	/* one of the fix's paths */
	struct splice splice;
	size_t order;
};

struct history {
	struct history_entry *v;
	size_t n;
};

void history_add(struct history *history, struct fix *fix, const char *path, struct splice splice);
/* Give each fix its ranges. Nothing may be added afterwards. */
void history_set_ranges(struct history *history);
void history_free(struct history *history);

#endif
