/* SPDX-License-Identifier: GPL-2.0 */
/* Time and signals, for code that must tidy up when it is interrupted. */
#ifndef KLPCTL_PROCESS_SIGNALS_H
#define KLPCTL_PROCESS_SIGNALS_H

#include <stdbool.h>

/*
  * From here on, SIGINT, SIGTERM and SIGHUP are seen only in nap(). One that is
  * ignored, as by nohup, stays so. SIGPIPE is ignored.
  */
void catch_signals(void);
/* The last that nap() saw, or 0. */
int caught_signal(void);
/* Monotonic. */
long now_ms(void);
/* Sleep for @ms, or until the sysfs file @fd, if not -1, changes. Returns true for a signal. */
bool sleep_or_signal(int fd, int ms);

#endif
