/* SPDX-License-Identifier: GPL-2.0 */
/* The answer for each fix of the series: whether the patch carries it, and by which copies. */
#ifndef KLPCTL_BUILDER_FIXES_H
#define KLPCTL_BUILDER_FIXES_H

#include "builder/build.h"
#include "elf/account.h"

struct answer {
	const struct fix *fix;
	enum fix_status status;
	char *reason;		/* NULL for FIX_PATCHED */
	bool left_out;		/* by --keep-going; @status and @reason then stay as they are */
	bool blocked;		/* nothing is known against it, but it lacks another fix */
	struct atom **atoms;	/* the copies of functions and variables that carry the fix */
	size_t natoms;
};

/* Set the atoms of each answer. Call trace_fixes() and collect_copies() first. */
void assign_copies(struct build *build);
/*
 * Set the status of each answer, and build->cves. @status is that of the last plan. Call
 * blame_findings() first.
 */
void answer_fixes(struct build *build, int status);

/* A CVE from --cve belongs to the fixes that name none, or to all of them if each names another. */
bool is_fix_of(const struct build *build, const struct fix *fix, const char *cve);
/* True if the series of @fix lacks a part, and the author has not vouched for it with --cve. */
bool is_incomplete(const struct build *build, const struct fix *fix);
/* Give @answer a status other than FIX_PATCHED. It takes over @reason. */
void set_answer(struct answer *answer, enum fix_status status, char *reason);
/* The same for a fix that is only held back by others. */
void set_blocked(struct answer *answer, char *reason);
/* Return the status of a fix that is not in the patch because of @finding. */
enum fix_status status_for_finding(const struct finding *finding);
/* Return a name for messages: the commit and subject, or else the file that has the diff. */
char *name_of_fix(const struct fix *fix);

#endif
