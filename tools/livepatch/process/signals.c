// SPDX-License-Identifier: GPL-2.0
/* Signals are blocked and read from a signalfd, which is polled together with a sysfs file. */
#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/status.h"
#include "process/signals.h"

static int signal_fd = -1, last_signal;

void catch_signals(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	struct sigaction action;
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (!sigaction(signals[i], NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(&set, signals[i]);
	signal_fd = signalfd(signal_fd, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (signal_fd >= 0)
		sigprocmask(SIG_BLOCK, &set, NULL);
	signal(SIGPIPE, SIG_IGN);
}

int caught_signal(void)
{
	return last_signal;
}

int status_or_signal(int status)
{
	return last_signal ? ST_SIGNAL + last_signal : status;
}

long now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

bool sleep_or_signal(int fd, int ms)
{
	struct pollfd fds[] = { { signal_fd, POLLIN }, { fd, POLLPRI } };
	struct signalfd_siginfo info;
	char text[8];

	poll(fds, ARRAY_SIZE(fds), ms);
	/*
	 * Reading the file rearms poll(). A removed file is always ready, so then sleep on the
	 * signals alone.
	 */
	if (fds[1].revents && pread(fd, text, sizeof(text), 0) < 0)
		poll(fds, 1, ms);
	if (read(signal_fd, &info, sizeof(info)) != sizeof(info))
		return false;
	last_signal = info.ssi_signo;
	return true;
}
