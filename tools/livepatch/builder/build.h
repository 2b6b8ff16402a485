/* SPDX-License-Identifier: GPL-2.0 */
/* The state of one run of "klpctl build", which all its steps share. It is never freed. */
#ifndef KLPCTL_BUILDER_BUILD_H
#define KLPCTL_BUILDER_BUILD_H

#include <pthread.h>
#include <stdatomic.h>

#include "builder/request.h"
#include "debug/btf.h"
#include "extract/klp_tables.h"
#include "extract/plan.h"
#include "tree/overlay.h"
#include "tree/recipe.h"

/*
 * A unit is compiled up to three times: from the changed and the unchanged source for copying
 * (COMPILE_FOR_PATCH), and from the unchanged source for comparison with the kernel's code.
 */
enum version {
	VERSION_AFTER,
	VERSION_BEFORE,
	VERSION_PLAIN,
	NR_VERSIONS,
};

/* A unit that has to be compiled, and the progress of that work. */
struct task {
	struct unit unit;
	const struct member *member;	/* for a new file, the member whose command it uses */
	struct recipe recipe;
	bool created, removed;
	bool touched;			/* it reads a file that the diffs change */
	/* Assembly, vDSO or hypervisor code: never copied. */
	bool compare_only;
	bool forced, needed;		/* named by --whole; calls a private function */
	const struct task *needed_by;	/* the changed unit that it is needed for */

	bool done, differs;
	int status;				/* ST_CANNOT_PATCH if the change fails to build */
	atomic_int compiled;
	bool failed[NR_VERSIONS];
	struct blob messages[NR_VERSIONS];	/* the compiler's output */
	char *mismatch;				/* how the unit differs from the kernel's */
	char *reads;				/* the files that the changed unit read */
	struct blob objtool_output;		/* only if objtool failed */

	struct step *steps;			/* the fixes that touch it */
	size_t nsteps;
	struct strings digests[NR_VERSIONS];
};

struct skeleton {
	pthread_mutex_t lock;		/* protects all members below until @made is set */
	bool made;
	int status;
	char *file;
	struct strings objtool;		/* its command line; empty if the kernel uses none */
	struct layout layout;
	struct formats formats;
};

struct build {
	const struct request *request;
	const char *scratch;
	struct tree tree;
	struct kernel kernel;
	struct kernel_types *types;	/* only if the tree is doubted */
	struct series series;
	struct answer *answers;		/* one for each fix of the series */
	struct strings cves;		/* those that count as fixed */
	struct findings left_out;	/* the findings of the fixes that --keep-going left out */
	struct skeleton skeleton;

	/* Each plan_fixes() sets all the members below anew. */

	/* The changed source twice: with its old line numbers preserved, and exactly as written. */
	struct overlay renumbered, verbatim;
	struct task **tasks;
	size_t ntasks;
	struct strings unused;		/* changed files that no unit reads */

	struct plan plan;
	bool planned;			/* the plan is complete, though it may have findings */
	bool compile_failed;		/* the changed source does not compile */
};

#endif
