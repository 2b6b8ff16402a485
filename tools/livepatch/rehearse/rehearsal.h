/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Predicting what loading a patch would do. Needs root. No module is loaded, and no function
 * hooked.
 */
#ifndef KLPCTL_REHEARSE_REHEARSAL_H
#define KLPCTL_REHEARSE_REHEARSAL_H

#include <stdbool.h>

#include "elf/image.h"
#include "engine/planner.h"
#include "loaded/effect.h"
#include "rehearse/findings.h"
#include "rehearse/overrides.h"
#include "rehearse/sample.h"

/* Zeroed or freed, it is empty. */
struct rehearsal {
	struct patches patches;	/* the loaded patches; @losses points into them */
	struct goal goal;
	struct actions plan;	/* what "load" would do; it points into @goal */
	struct findings findings;
	struct losses losses;
	struct task_sample sample;
	bool losses_known;	/* false if the checks stopped before that step */
};

/*
 * Rehearse loading @patch, and sample the tasks for @window_ms. The files of loaded patches are
 * also looked for in the store under @root.
 */
int rehearse(struct rehearsal *rehearsal, const struct image *patch, const char *root,
	     long window_ms, bool on_probation);
void rehearsal_free(struct rehearsal *rehearsal);

#endif
