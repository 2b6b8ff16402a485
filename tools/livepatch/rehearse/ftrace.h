/* SPDX-License-Identifier: GPL-2.0 */
/* What tracefs says of functions. Nothing here changes it, or prints a message. */
#ifndef KLPCTL_REHEARSE_FTRACE_H
#define KLPCTL_REHEARSE_FTRACE_H

#include <stdbool.h>
#include <stddef.h>

#include "running/symbols.h"

/* A function that has a user. Namesakes cannot be told apart. */
struct hook {
	struct code_location function;
	bool redirected;	/* by a patch, or by another user that sets IPMODIFY */
	struct code_location jump;	/* where it jumps to; its name is NULL if it does not */
	struct code_location direct;	/* the same for a trampoline that it calls directly */
};

/* Empty when zeroed, and once freed. */
struct hooks {
	char *text;
	struct hook *v;		/* sorted by name */
	size_t n;
};

/* The path of a file of tracefs, wherever that is mounted. */
char *tracefs_path(const char *file);

/* Returns an errno. */
int hooks_read(struct hooks *hooks);
void hooks_free(struct hooks *hooks);
/* The first of those that go by a name of @sym, with their number in @count. */
const struct hook *hooks_find(const struct hooks *hooks, const struct ksyms *ksyms,
			      struct ksym *sym, size_t *count);

/*
  * Of the @count functions that are marked @wanted, mark those that ftrace can hook as
  * @found. Returns an errno, which is ENODEV if ftrace has shut itself down.
  */
int flag_traceable(const struct ksyms *ksyms, size_t count, unsigned char wanted,
		   unsigned char found);

#endif
