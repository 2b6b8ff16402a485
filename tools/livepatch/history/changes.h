/* SPDX-License-Identifier: GPL-2.0 */
/* The history as a list of changes, including those of which klpctl saw only the result. */
#ifndef KLPCTL_HISTORY_CHANGES_H
#define KLPCTL_HISTORY_CHANGES_H

#include "history/event.h"

/* A number or a string that is not known is 0 or NULL. Times are in ms since 1970. */
struct change {
	long generation, pid;
	long time, ended;
	long since;		/* one that klpctl did not see happened between this and @time */
	char *command, *patch, *user, *via, *reason;
	const char *outcome;
	long status;		/* may be UNKNOWN */
	bool seen, live;
	struct strings wanted;	/* the stack that its first plan aimed at */
	struct strings in_force;	/* when it was last seen, if it is @live */
	struct strings closed, opened;
	bool planned;
};

/* Oldest first. Zeroed or freed, it is empty. */
struct changes {
	struct change *v;
	size_t n;
};

int changes_read(struct changes *changes, const char *root);
void changes_free(struct changes *changes);
/* Return the outcome of the change that the event @end ends. */
const char *ending_of(const json_t *end);

#endif
