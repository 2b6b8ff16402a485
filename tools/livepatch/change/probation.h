/* SPDX-License-Identifier: GPL-2.0 */
/* Changes that are undone unless they pass: "load --probation", and "apply". */
#ifndef KLPCTL_CHANGE_PROBATION_H
#define KLPCTL_CHANGE_PROBATION_H

#include "change/options.h"
#include "change/restore.h"
#include "elf/image.h"

#define CHECK_LIMIT_MS 60000

struct trial {
	const char *name;		/* of what is tried */
	const struct change_options *opts;	/* with no probation, it need only be made */
	int (*enter)(const struct trial *trial);
	int (*commit)(const struct trial *trial);	/* once it has passed; may be NULL */
	const void *data;
	struct strings watched;		/* the patches that it puts in force */
	struct layers before;
	const struct change_options *back;	/* for going back, if not @opts */
};

/* These need undo_lock(). The first fills in @trial->before, unless no trial can start now. */
int trial_begin(struct trial *trial);
/* If any step fails, or this process is killed, it goes back. */
int trial_run(struct trial *trial);
void trial_free(struct trial *trial);

bool may_be_cumulative(const struct image *patch);

/* As load_image(). Then watch it, and go back unless it passes. ST_FAULTED: it has gone back. */
int load_on_probation(const struct image *patch, const char *parameters,
		      const struct change_options *opts);

#endif
