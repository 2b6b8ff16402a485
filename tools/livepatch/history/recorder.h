/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Recording changes, in the journal under @root and in the system's log. Each change has a number,
 * its generation. A process makes one change at a time, and its workers record into that one. None
 * of these functions fails.
 */
#ifndef KLPCTL_HISTORY_RECORDER_H
#define KLPCTL_HISTORY_RECORDER_H

#include <stdbool.h>

#include "base/strings.h"

/* Begin a change. @patch may be NULL. It is @live if it is about the running kernel. */
void history_begin(const char *root, const char *command, const char *patch, bool live);
/*
 * These three do nothing outside a change. The executor is about to put @wanted in force. That
 * @is_new unless it only takes patches out, or goes back.
 */
void history_plan(const struct strings *wanted, bool is_new);
void history_step(const char *verb, const char *patch, int status);
/* Say why the change is going to fail. */
void history_reason(const char *reason);
/* End the change, and warn of each CVE that it has opened. Returns @status. */
int history_end(int status);

/* Record a change of the store alone, which has succeeded. */
void history_stored(const char *root, const char *command, const char *patch);
/* Record what the kernel has now, unless no patch is in force and there is no history yet. */
void history_seen(const char *root, bool shutting_down);
/* Within a change: what the kernel has now is someone else's doing. */
void history_disown(void);

#endif
