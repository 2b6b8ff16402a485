/* SPDX-License-Identifier: GPL-2.0 */
/* The options of a command that changes which patches are in force. 0 or NULL: not given. */
#ifndef KLPCTL_CHANGE_OPTIONS_H
#define KLPCTL_CHANGE_OPTIONS_H

#include <stdbool.h>

struct change_options {
	long timeout_ms;	/* roll a transition back after this long */
	bool no_wait;		/* start the transition, and return */
	long probation_ms;	/* watch the patch for this long, and undo the change if it fails */
	const char *check;	/* a shell command that must succeed during the probation */
	long check_limit_ms;	/* how long one run of that command may take */
};

#endif
