/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Parse a kbuild makefile for one configuration. make is not used, as it would run the diff's code.
 */
#ifndef KLPCTL_BUILDER_MAKEFILE_H
#define KLPCTL_BUILDER_MAKEFILE_H

#include <stdbool.h>
#include <stddef.h>

#include "tree/config.h"

/* One word of a variable's value. Any other line is a single clause whose @variable is "". */
struct clause {
	char *variable, *word;
	char *condition;	/* enclosing tests that could not be evaluated; or "" */
	bool on;		/* false if its option is off, or it was overwritten */
};

/* The clauses in file order. A zeroed or freed makefile is empty. */
struct makefile {
	struct clause *v;
	size_t n;
};

#define for_each_clause(c, makefile) \
	for (const struct clause *(c) = (makefile)->v; (c) < (makefile)->v + (makefile)->n; (c)++)

/* Never fails. Syntax that is not understood is stored as text, so a change to it is noticed. */
void makefile_parse(struct makefile *makefile, const struct config *config, const char *text,
		    size_t size);
void makefile_free(struct makefile *makefile);

/* Return "foo" for foo-y, foo-m and foo-objs; else NULL. */
char *list_stem(const char *variable);

#endif
