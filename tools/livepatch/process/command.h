/* SPDX-License-Identifier: GPL-2.0 */
/* The operator's shell command, run in the background with stdin from /dev/null. */
#ifndef KLPCTL_PROCESS_COMMAND_H
#define KLPCTL_PROCESS_COMMAND_H

#include <stdbool.h>
#include <sys/types.h>

/* @pid is 0 before the command starts, and after it has ended or been stopped. */
struct command {
	pid_t pid;
	long started_ms;
};

/* Start @text under /bin/sh. Returns 0 or an errno. */
int command_start(struct command *command, const char *text);
/* True if the command has just ended. *@status is then its exit status, or 128 plus the signal. */
bool command_has_ended(struct command *command, int *status);
/* Kill the command and its children. */
void command_stop(struct command *command);

#endif
