/* SPDX-License-Identifier: GPL-2.0 */
/* Where and how the fixes of a series are applied. */
#ifndef KLPCTL_DIFF_OPTIONS_H
#define KLPCTL_DIFF_OPTIONS_H

#include <stdbool.h>

struct apply_options {
	const char *source_dir;
	const char *scratch_dir;	/* must exist; nothing is written elsewhere */
	bool keep_going;		/* a fix that does not apply is left out, and is no error */
	unsigned int fuzz;		/* context lines at each end of a hunk that may differ */
};

#endif
