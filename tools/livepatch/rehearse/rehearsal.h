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
	struct findings findings;
	struct losses losses;
	struct laggards laggards;
	bool weighed;		/* the losses are known */
};

/* For @patches and @files, which must outlive @rehearsal, see struct succession. */
int rehearse(struct rehearsal *rehearsal, const struct image *patch,
	     const struct patches *patches, const struct image *files, long window_ms);
void rehearsal_free(struct rehearsal *rehearsal);

#endif
