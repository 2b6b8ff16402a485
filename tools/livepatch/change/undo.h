/* SPDX-License-Identifier: GPL-2.0 */
/* The stack from before a probation, saved in /run in case both of its processes are killed. */
#ifndef KLPCTL_CHANGE_UNDO_H
#define KLPCTL_CHANGE_UNDO_H

#include "change/restore.h"

/* Take the lock that a probation or rollback holds, or return ST_BUSY. The caller closes *@fd. */
int undo_lock(int *fd);

/* Save @before for the probation of @name. This, undo_read() and undo_discard() need the lock. */
int undo_write(const char *name, const struct layers *before);
/* Return the name of an unfinished probation, and fill in @before. NULL if there is none. */
char *undo_read(struct layers *before);
/* Remove the undo file, and clear the "keep" that the probation set on the patches in @before. */
void undo_discard(const struct layers *before);

/*
 * Discard an unfinished probation, with a warning, because the operator has changed the stack
 * since.
 */
void undo_abandon(void);

#endif
