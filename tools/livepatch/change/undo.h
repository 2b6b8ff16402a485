/* SPDX-License-Identifier: GPL-2.0 */
/* What a probation would go back to, kept in /run in case its processes are killed. */
#ifndef KLPCTL_CHANGE_UNDO_H
#define KLPCTL_CHANGE_UNDO_H

#include "change/restore.h"

/* Held while a probation runs. Returns ST_BUSY if one does. The caller closes *@fd. */
int undo_lock(int *fd);

/* These need the lock. */
int undo_write(const char *name, const struct layers *before);
/* The name of the patch whose probation is unfinished, or NULL. */
char *undo_read(struct layers *before);
/* The probation is over. The patches in @before need no longer be kept. */
void undo_discard(const struct layers *before);

/* The operator has changed the stack, so an unfinished probation is given up. */
void undo_abandon(void);

#endif
