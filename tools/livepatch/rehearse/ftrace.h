/* SPDX-License-Identifier: GPL-2.0 */
/* Reading ftrace's state from tracefs. Nothing here changes it, or prints a message. */
#ifndef KLPCTL_REHEARSE_FTRACE_H
#define KLPCTL_REHEARSE_FTRACE_H

#include <stdbool.h>
#include <stddef.h>

#include "running/symbols.h"

/* A function that ftrace has hooked. Functions of the same name cannot be told apart. */
struct hook {
	struct code_location function;
	bool redirected;		/* by a patch, or by another user that sets IPMODIFY */
	struct code_location jump;	/* its jump's target; the name is NULL if there is none */
	struct code_location direct;	/* likewise, the trampoline that it calls directly */
};

/* Zeroed or freed, the list is empty. */
struct hooks {
	char *text;
	struct hook *v;	/* sorted by name */
	size_t n;
};

/* Return the path of @file in tracefs, at its current or its old mount point. */
char *tracefs_path(const char *file);

/* Read enabled_functions. Returns 0 or an errno. */
int hooks_read(struct hooks *hooks);
void hooks_free(struct hooks *hooks);
/* Return the first hook that is listed under any name of @sym, and set *@count to their number. */
const struct hook *hooks_find(const struct hooks *hooks, const struct ksyms *ksyms,
			      struct ksym *sym, size_t *count);

/*
 * Of the @count symbols that have the flag @wanted, give the flag @found to those that ftrace can
 * hook. Returns 0 or an errno, which is ENODEV if ftrace has shut itself down.
 */
int flag_traceable(const struct ksyms *ksyms, size_t count, unsigned char wanted,
		   unsigned char found);

#endif
