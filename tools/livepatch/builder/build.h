/* SPDX-License-Identifier: GPL-2.0 */
/* The record of one run, which its steps share. It lasts as long as the program. */
#ifndef KLPCTL_BUILDER_BUILD_H
#define KLPCTL_BUILDER_BUILD_H

#include <pthread.h>
#include <stdatomic.h>

#include "builder/request.h"
#include "extract/klp_tables.h"
#include "extract/plan.h"
#include "tree/overlay.h"
#include "tree/recipe.h"

enum version {
	VERSION_AFTER,
	VERSION_BEFORE,
	VERSION_PLAIN,
	NR_VERSIONS,
};

/* A unit, and the work on it. */
struct task {
	struct unit unit;
	const struct member *member;	/* of a new file, the one whose command it borrows */
	struct recipe recipe;
	bool created, removed;
	bool touched;			/* it reads a file that has changed */
	bool compare_only;			/* assembly, or the vDSO: it can only be compared */
	bool forced, needed;		/* by --whole; as a caller of a function */

	bool done, differs;
	atomic_int compiled;
	bool failed[NR_VERSIONS];
	struct blob messages[NR_VERSIONS];	/* by the compiler */
	char *mismatch;			/* the function that the proof failed at */
	char *reads;			/* the files that the changed unit read */
};

struct skeleton {
	pthread_mutex_t lock;		/* for all below, until it is made */
	bool made;
	int status;
	char *file;
	struct strings objtool;		/* empty if the kernel has none */
	struct layout layout;
	struct formats formats;
};

struct build {
	const struct request *request;
	const char *scratch;
	struct tree tree;
	struct kernel kernel;
	struct series series;
	struct strings cves;

	/* The changed source, with line numbers held still; and as it was written. */
	struct overlay renumbered, verbatim;
	struct skeleton skeleton;
	struct task **tasks;
	size_t ntasks;
	struct strings unused;		/* changed files that go into no unit */

	struct plan plan;
	bool compile_failed;			/* the changed source does not compile */
};

#endif
