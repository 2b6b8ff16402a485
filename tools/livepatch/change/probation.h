/* SPDX-License-Identifier: GPL-2.0 */
/* Changes that are undone unless they pass: "load --probation", and "apply". */
#ifndef KLPCTL_CHANGE_PROBATION_H
#define KLPCTL_CHANGE_PROBATION_H

#include "change/options.h"
#include "change/restore.h"
#include "elf/image.h"

#define CHECK_LIMIT_MS 60000

struct probation {
	const char *name;		/* of what is tried */
	const struct change_options *opts;	/* with no probation, it need only be made */
	int (*change)(const struct probation *probation);
	int (*commit)(const struct probation *probation);	/* once it has passed; may be NULL */
	const void *data;
	struct strings watched;		/* the patches that it puts in force */
	struct layers before;
	const struct change_options *undo_opts;	/* for going back, if not @opts */
};

/* These need undo_lock(). The first fills in @trial->before, unless no trial can start now. */
int probation_begin(struct probation *probation);
/* If any step fails, or this process is killed, it goes back. */
int probation_run(struct probation *probation);
void probation_free(struct probation *probation);

bool may_be_cumulative(const struct image *patch);

/* As load_image(). Then watch it, and go back unless it passes. ST_FAULTED: it has gone back. */
int load_on_probation(const struct image *patch, const char *parameters,
		      const struct change_options *opts);

#endif
