/* SPDX-License-Identifier: GPL-2.0 */
/* Reading the kernel log. */
#ifndef KLPCTL_RUNNING_KMSG_H
#define KLPCTL_RUNNING_KMSG_H

#include <stdbool.h>

#define RECORD_MAX 8192

struct kmsg_record {
	int priority;
	long number;
	const char *text;	/* in @raw */
	char raw[RECORD_MAX + 1];
};

/* The next that the kernel itself logged. Returns false if there is none yet. */
bool kmsg_next(int kmsg, struct kmsg_record *record);

/* Open the log at its end, before the request. The caller closes it. May return -1. */
int kmsg_open(void);

#endif
