/* SPDX-License-Identifier: GPL-2.0 */
/* Going through the history, from each look at the kernel to the next. */
#ifndef KLPCTL_HISTORY_REPLAY_H
#define KLPCTL_HISTORY_REPLAY_H

#include "history/event.h"

struct replay {
	/* Called for each event. The members below are as they were before it. */
	void (*visit)(struct replay *replay, json_t *event);
	json_t *last_look;	/* the last event that saw the kernel, or NULL */
	bool gap;		/* a line has been damaged since then */
};

/* Visit the journal under @root, and then the present, if the journal is this machine's. */
int replay_history(struct replay *replay, const char *root);
/* True if what @event saw, in the boot of the last look, is the work of the event's own change. */
bool is_own_work(const struct replay *replay, const json_t *event);

#endif
