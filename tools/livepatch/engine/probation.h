/* SPDX-License-Identifier: GPL-2.0 */
/* Changes that are undone unless they pass a probation: "load --probation" and "apply". */
#ifndef KLPCTL_ENGINE_PROBATION_H
#define KLPCTL_ENGINE_PROBATION_H

#include "change/options.h"
#include "elf/image.h"
#include "engine/pending.h"
#include "engine/planner.h"
#include "store/store.h"

#define CHECK_LIMIT_MS 60000

struct probation {
	const char *name;			/* the patch or package, for messages */
	/* With no @probation_ms, the change only has to succeed. */
	const struct change_options *opts;
	struct goal goal;			/* the patches that it puts in are watched */
	/* These may be NULL. One is called once the goal is reached, and the other on a pass. */
	int (*verify)(const struct probation *probation);
	int (*commit)(const struct probation *probation);
	const void *data;
	struct pending undo;			/* the stack from before the change */
	const struct change_options *undo_opts;	/* options for undoing it; NULL means @opts */
};

/*
 * Record the current stack in @probation->undo, or fail if no probation can start now. This and
 * probation_run() need pending_lock(). @store may have the files of the patches in force.
 */
int probation_begin(struct probation *probation, const struct store *store);
/*
 * Make the change and watch it. If any step fails, or this process is killed, the change is undone.
 */
int probation_run(struct probation *probation);
void probation_free(struct probation *probation);

/*
 * Return why a probation of @actions could not be undone, or NULL. A load refuses with this, and a
 * rehearsal reports it.
 */
char *why_no_way_back(const struct actions *actions, const struct store *store);

/* Load @patch and watch it. Returns ST_FAULTED if it failed and was taken out. */
int load_on_probation(const char *root, const struct image *patch, const char *parameters,
		      const struct change_options *opts);

#endif
