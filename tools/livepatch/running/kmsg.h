/* SPDX-License-Identifier: GPL-2.0 */
/* Reading the kernel log. */
#ifndef KLPCTL_RUNNING_KMSG_H
#define KLPCTL_RUNNING_KMSG_H

#include <stdbool.h>

#define RECORD_MAX 8192

struct kmsg_record {
	int priority;
	long number;
	const char *text;	/* points into @raw */
	char raw[RECORD_MAX + 1];
};

/* Read the next record, skipping those from user space. Returns false if there is none yet. */
bool kmsg_next(int kmsg, struct kmsg_record *record);

/* Open the log, positioned at its end. Returns a descriptor for the caller to close, or -1. */
int kmsg_open(void);

#endif
