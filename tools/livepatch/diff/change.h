/* SPDX-License-Identifier: GPL-2.0 */
/* One file of the source, before and after. */
#ifndef KLPCTL_DIFF_CHANGE_H
#define KLPCTL_DIFF_CHANGE_H

#include <stdbool.h>

#include "base/blob.h"

struct change {
	char *path;		/* normalised, relative to the source, and inside it */
	struct blob before, after;
	bool created, removed;
};

#endif
