// SPDX-License-Identifier: GPL-2.0
/*
 * Running a shell command in a process group of its own, so that its children can be killed with
 * it.
 */
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/status.h"
#include "process/command.h"
#include "process/signals.h"

int command_start(struct command *command, const char *text)
{
	char *const words[] = { "sh", "-c", (char *)text, NULL };
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attr;
	sigset_t none, all;
	pid_t pid;
	int err;

	fflush(stdout);
	sigemptyset(&none);
	sigfillset(&all);
	posix_spawnattr_init(&attr);
	posix_spawnattr_setsigmask(&attr, &none);
	posix_spawnattr_setsigdefault(&attr, &all);
	posix_spawnattr_setflags(&attr, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
					POSIX_SPAWN_SETPGROUP);
	posix_spawn_file_actions_init(&actions);
	err = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) ?:
	      posix_spawn(&pid, "/bin/sh", &actions, &attr, words, environ);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attr);
	*command = (struct command){ err ? 0 : pid, now_ms() };
	return err;
}

bool command_has_ended(struct command *command, int *status)
{
	int how;

	if (!command->pid || waitpid(command->pid, &how, WNOHANG) <= 0)
		return false;
	command->pid = 0;
	*status = WIFEXITED(how) ? WEXITSTATUS(how) : ST_SIGNAL + WTERMSIG(how);
	return true;
}

/* This does not wait for the command, which may be stuck in the kernel. */
void command_stop(struct command *command)
{
	if (command->pid)
		kill(-command->pid, SIGKILL);
	command->pid = 0;
}
