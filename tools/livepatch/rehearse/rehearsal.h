/* SPDX-License-Identifier: GPL-2.0 */
/* What loading a patch would do. Needs root. No module is loaded, and no function hooked. */
#ifndef KLPCTL_REHEARSE_REHEARSAL_H
#define KLPCTL_REHEARSE_REHEARSAL_H

#include <stdbool.h>

#include "elf/image.h"
#include "loaded/effect.h"
#include "rehearse/findings.h"
#include "rehearse/overrides.h"
#include "rehearse/sample.h"

/* Empty when zeroed, and once freed. */
struct rehearsal {
	struct patches patches;	/* those that are loaded; @losses points into them */
	struct findings findings;
	struct losses losses;
	struct task_sample sample;
	bool losses_known;		/* the losses are known */
};

/*
  * Rehearse loading @patch, and sample the tasks for @window_ms. The files of loaded patches are
  * also looked for in the store under @root.
  */
int rehearse(struct rehearsal *rehearsal, const struct image *patch, const char *root,
	     long window_ms);
void rehearsal_free(struct rehearsal *rehearsal);

#endif
