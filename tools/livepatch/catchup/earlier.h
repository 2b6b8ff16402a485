/* SPDX-License-Identifier: GPL-2.0 */
/* The fixes that earlier patches carry, and those of them that this run's patch would drop. */
#ifndef KLPCTL_CATCHUP_EARLIER_H
#define KLPCTL_CATCHUP_EARLIER_H

#include "catchup/run.h"

/* A patch of this command's is known by how its description starts. */
#define DESCRIPTION_PREFIX "klpctl catch-up to Linux "

struct earlier_fix {
	enum fix_status status;		/* FIX_PATCHED or FIX_PARTIAL */
	bool in_force;
};

/* Fill run->carried from the last patch, the output file, and the running kernel if it is that. */
void read_earlier_patches(struct run *run);
/* Return why the earlier fix of @id is not in this run's patch, or only in part; or NULL. */
char *why_dropped(const struct run *run, const char *id);
/* True if a review, or the CVE's rejection, accounts for that. */
bool is_dropped_on_purpose(const struct run *run, const char *id);

#endif
