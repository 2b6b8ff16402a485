/* SPDX-License-Identifier: GPL-2.0 */
/* The journal's files. A @root of NULL means /. */
#ifndef KLPCTL_HISTORY_JOURNAL_H
#define KLPCTL_HISTORY_JOURNAL_H

#include "history/event.h"

/* This is beside the store, so that removing a package, or the whole store, leaves it. */
#define HISTORY_DIR "/var/lib/klpctl-history"

/* Call @visit for each event, oldest first, and with NULL for each damaged line. Needs no lock. */
int journal_read(const char *root, void (*visit)(json_t *event, void *data), void *data);
bool journal_exists(const char *root);

/* The journal, locked for writing. */
struct journal {
	const char *root;
	int lock;
	bool writable;	/* if not, events for / wait in /run until it is */
	json_t *last;	/* the last event, or NULL */
};

/*
 * None of these fails: a change must go ahead even if it cannot be recorded. They warn instead.
 * Unless @to_disk is set, events for / wait in /run for a later writer.
 */
void journal_open(struct journal *journal, const char *root, bool to_disk);
void journal_close(struct journal *journal);
void journal_append(struct journal *journal, const json_t *event);
/* Record an event that saw nothing new. It takes the place of the last such event. */
void journal_refresh(struct journal *journal, const json_t *event);

#endif
