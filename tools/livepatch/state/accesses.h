/* SPDX-License-Identifier: GPL-2.0 */
/* Tell how a statement uses a variable or a member. */
#ifndef KLPCTL_STATE_ACCESSES_H
#define KLPCTL_STATE_ACCESSES_H

#include "debug/gimple.h"

enum access_kind {
	ACCESS_READ = 1,
	ACCESS_SET = 2,		/* it gets a value that does not depend on its old one */
	ACCESS_FLAG = 4,	/* with ACCESS_SET: that value is a constant */
	ACCESS_INCREASE = 8,
	ACCESS_DECREASE = 16,
	ACCESS_COPY = 32,	/* with ACCESS_READ: its value is stored in another object */
};

/* Return the accesses of @statement to @name, which is as for find_mention(). */
unsigned int accesses_of(const struct statement *statement, const char *name);

#endif
