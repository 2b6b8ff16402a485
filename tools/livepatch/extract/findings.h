/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A finding is a part of the change that a patch cannot carry. It stops the build unless the author
 * accepts it with --accept. A warning does not stop the build.
 */
#ifndef KLPCTL_EXTRACT_FINDINGS_H
#define KLPCTL_EXTRACT_FINDINGS_H

#include <stdbool.h>

#include "base/macros.h"
#include "base/strings.h"

struct unit;

struct finding {
	char *id;		/* KIND:NAME */
	const char *kind, *name;
	char *message;
	bool final;		/* --accept cannot override it */
	bool accepted;
	const struct unit **units;	/* those in which it was made, if known */
	size_t nunits;

	/* Set by blame_findings(): the fixes that may cause it, and a line that they change. */
	size_t *fixes, nfixes;		/* indices in the series */
	char *file;			/* or NULL */
	unsigned long line;		/* in the kernel's source, unless the file is new */
};

struct findings {
	const struct strings *accepted;	/* the ids given with --accept */
	struct finding *v;
	size_t n;
	struct strings warnings;
	const struct unit *unit;	/* the unit that is being checked; or NULL */
};

/*
 * Add a finding, unless one with the same id exists. add_finding() returns true if the author
 * accepted it. A final finding cannot be accepted.
 */
PRINTF(4, 5) bool add_finding(struct findings *findings, const char *kind, const char *name,
			      const char *fmt, ...);
PRINTF(4, 5) void add_final_finding(struct findings *findings, const char *kind, const char *name,
				    const char *fmt, ...);
PRINTF(2, 3) void add_warning(struct findings *findings, const char *fmt, ...);

/* True if --accept names this finding, whether it has been added or not. */
bool is_accepted(const struct findings *findings, const char *kind, const char *name);
bool has_open_findings(const struct findings *findings);

#endif
