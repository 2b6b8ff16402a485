/* SPDX-License-Identifier: GPL-2.0 */
/* Changes that are undone unless they pass a probation: "load --probation" and "apply". */
#ifndef KLPCTL_CHANGE_PROBATION_H
#define KLPCTL_CHANGE_PROBATION_H

#include "change/options.h"
#include "change/restore.h"
#include "elf/image.h"

#define CHECK_LIMIT_MS 60000

struct probation {
	const char *name;			/* the patch or package, for messages */
	/* With no @probation_ms, the change only has to succeed. */
	const struct change_options *opts;
	int (*change)(const struct probation *probation);
	int (*commit)(const struct probation *probation);	/* called on a pass; may be NULL */
	const void *data;
	struct strings watched;			/* the patches that @change puts in force */
	struct layers before;
	const struct change_options *undo_opts;	/* options for undoing it; NULL means @opts */
};

/*
 * Record the current stack in @probation->before, or fail if no probation can start now. This and
 * probation_run() need undo_lock().
 */
int probation_begin(struct probation *probation);
/*
 * Make the change and watch it. If any step fails, or this process is killed, the change is undone.
 */
int probation_run(struct probation *probation);
void probation_free(struct probation *probation);

/* True if @patch is cumulative, or if its file does not show whether it is. */
bool may_be_cumulative(const struct image *patch);

/*
 * Like load_image(), but then watch the patch. Returns ST_FAULTED if it failed and was taken out.
 */
int load_on_probation(const struct image *patch, const char *parameters,
		      const struct change_options *opts);

#endif
