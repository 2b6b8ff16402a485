/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's reports of warnings and oopses, as x86-64, arm64, ppc64le and s390x print them. */
#ifndef KLPCTL_RUNNING_OOPS_H
#define KLPCTL_RUNNING_OOPS_H

#include <stdbool.h>

/* Zeroed, it is outside any report. */
struct oops_reader {
	const char *kind;	/* "warning" or "oops" while inside such a report, else NULL */
	bool skip;		/* the next line looks like a frame, but is none */
};

/*
 * Take the next @line of the log, without its time. If it shows a function of @module on the stack
 * of a report, return a description such as "warning in my_function"; else NULL.
 */
char *oops_read(struct oops_reader *reader, const char *line, const char *module);

#endif
