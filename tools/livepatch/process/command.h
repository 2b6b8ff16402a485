/* SPDX-License-Identifier: GPL-2.0 */
/* The operator's shell command, run in the background with no input. */
#ifndef KLPCTL_PROCESS_COMMAND_H
#define KLPCTL_PROCESS_COMMAND_H

#include <stdbool.h>
#include <sys/types.h>

/* Not running when zeroed, and once it has ended or been stopped. */
struct command {
	pid_t pid;
	long started_ms;
};

/* Returns an errno. */
int command_start(struct command *command, const char *text);
/* If so, *@status is as a shell has it. */
bool command_has_ended(struct command *command, int *status);
/* Kill it, and its children. */
void command_stop(struct command *command);

#endif
