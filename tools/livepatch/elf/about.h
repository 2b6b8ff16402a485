/* SPDX-License-Identifier: GPL-2.0 */
/* What a patch says that it is and fixes, in the strings of its .modinfo. */
#ifndef KLPCTL_ELF_ABOUT_H
#define KLPCTL_ELF_ABOUT_H

#include <stdbool.h>

#include "base/strings.h"
#include "elf/image.h"

/* Empty, and not known, when zeroed and once freed. */
struct about {
	bool known;
	char *description, *version;	/* NULL if it has none */
	struct strings cves, subjects;	/* each once, in the order of the file */
};

/* Take in one "KEY=VALUE". Other keys are ignored. */
void about_add(struct about *about, const char *entry);
void about_read(struct about *about, const struct image *patch);
void about_free(struct about *about);

#endif
