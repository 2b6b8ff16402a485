/* SPDX-License-Identifier: GPL-2.0 */
/* What one of kbuild's makefiles says in one configuration. Make is not run, as that runs code. */
#ifndef KLPCTL_BUILDER_MAKEFILE_H
#define KLPCTL_BUILDER_MAKEFILE_H

#include <stdbool.h>
#include <stddef.h>

#include "tree/config.h"

/* One word of a variable; or a whole line that is no assignment, with a variable of "". */
struct clause {
	char *variable, *word;
	char *condition;	/* the tests around it that could not be decided; "" if none */
	bool on;		/* false if it is under an option that is off, or was overwritten */
};

/* In the order of the file. It is empty when zeroed, and once freed. */
struct makefile {
	struct clause *v;
	size_t n;
};

/* What is not understood stays as text, so that a change to it shows. This cannot fail. */
void makefile_parse(struct makefile *makefile, const struct config *config, const char *text,
		    size_t size);
void makefile_free(struct makefile *makefile);

/* "foo" for foo-y, foo-m and foo-objs; else NULL. */
char *list_stem(const char *variable);

#endif
