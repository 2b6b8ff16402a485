/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The pending change: the stack to put in force if a change of several steps is killed. It is kept
 * in /run. After a power cut the kernel has no patch, and the store alone says what boots.
 */
#ifndef KLPCTL_ENGINE_PENDING_H
#define KLPCTL_ENGINE_PENDING_H

#include "engine/layers.h"

/* Zeroed or freed, no change is pending. */
struct pending {
	char *name;		/* of the patch, the package or the command */
	bool forward;		/* @stack is the change's result, and not what was before it */
	struct layers stack;
};

/* Take the lock that such a change holds, or return ST_BUSY. The caller closes *@fd. */
int pending_lock(int *fd);

/* These three need the lock. Until it is discarded, the kernel keeps a stack to go back to. */
int pending_write(const struct pending *pending);
/* Returns false if no change is pending. */
bool pending_read(struct pending *pending);
void pending_discard(const struct pending *pending);

void pending_free(struct pending *pending);
/* Return a phrase such as "probation of fix". */
char *pending_describe(const struct pending *pending);
/* Discard a pending change, with a warning, because the operator has changed the stack since. */
void pending_abandon(void);

#endif
