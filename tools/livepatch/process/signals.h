/* SPDX-License-Identifier: GPL-2.0 */
/* Sleeping and signals, for code that must clean up when it is interrupted. */
#ifndef KLPCTL_PROCESS_SIGNALS_H
#define KLPCTL_PROCESS_SIGNALS_H

#include <stdbool.h>

/*
 * Block SIGINT, SIGTERM and SIGHUP, so that only sleep_or_signal() receives them. A signal that is
 * ignored, as under nohup, stays ignored. SIGPIPE is ignored from here on.
 */
void catch_signals(void);
/* Return the last signal that sleep_or_signal() received, or 0. */
int caught_signal(void);
/*
 * Return ST_SIGNAL plus the signal's number if one was caught, and otherwise @status. Prints
 * nothing.
 */
int status_or_signal(int status);
/* Return CLOCK_MONOTONIC in milliseconds. */
long now_ms(void);
/*
 * Sleep for @ms, until a signal comes, or until the sysfs file @fd (-1: none) changes. Returns true
 * if a signal came.
 */
bool sleep_or_signal(int fd, int ms);

#endif
