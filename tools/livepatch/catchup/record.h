/* SPDX-License-Identifier: GPL-2.0 */
/* What a record in the format CVE JSON 5 says about one release of Linux. */
#ifndef KLPCTL_CATCHUP_RECORD_H
#define KLPCTL_CATCHUP_RECORD_H

#include <stdbool.h>

#include "base/blob.h"
#include "base/strings.h"
#include "upstream/version.h"

#define RECORD_SIZE_MAX	((size_t)1 << 20)
#define NO_SCORE	(-1.0)

/* The bug that one commit brought, and another mended. Either ID may be NULL. */
struct commit_pair {
	char *cause, *fix;
};

struct record {
	char *id;
	char *title;			/* or NULL */
	double score;			/* the highest CVSS base score, or NO_SCORE */
	bool rejected;
	bool has_versions;		/* if not, only @pairs can tell what is affected */
	bool affected;
	bool is_fixed_in_branch;
	struct linux_version fixed_in;	/* the later release of that branch with all of the fix */
	struct commit_pair *pairs;	/* of all the branches */
	size_t npairs;
	struct strings files;
};

bool is_cve_id(const char *text);
/*
 * Read @text as it applies to @base. Returns NULL, or why it is no record that can be relied on.
 * Call record_free() in either case.
 */
char *record_parse(struct record *record, const struct blob *text,
		   const struct linux_version *base);
void record_free(struct record *record);

#endif
