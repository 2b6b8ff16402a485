/* SPDX-License-Identifier: GPL-2.0 */
/* Going back to the previous set of patches, in the kernel and in the store. Needs root. */
#ifndef KLPCTL_BOOT_ROLLBACK_H
#define KLPCTL_BOOT_ROLLBACK_H

#include "change/options.h"
#include "engine/layers.h"

struct rollback {
	const char *root;
	const struct change_options *opts;
	/* An unfinished change of this name may have saved the store before it was killed. */
	const char *package;
	/*
	 * This is called before anything changes, so that a kill cannot lose what it records.
	 * @leaving are the patches that run or would boot now, and will do neither.
	 */
	void (*announce)(const struct layers *leaving, void *data);
	void *data;
};

int roll_back(const struct rollback *rollback);

#endif
