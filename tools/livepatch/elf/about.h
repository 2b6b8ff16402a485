/* SPDX-License-Identifier: GPL-2.0 */
/* A patch's description, version, CVE numbers and commit subjects, as its .modinfo lists them. */
#ifndef KLPCTL_ELF_ABOUT_H
#define KLPCTL_ELF_ABOUT_H

#include <stdbool.h>

#include "base/strings.h"
#include "elf/account.h"
#include "elf/image.h"

/* A zeroed or freed structure is valid: it is empty, and @known is false. */
struct about {
	bool known;
	char *description, *version;	/* NULL if the patch has none */
	struct strings cves, subjects;	/* without duplicates, in the file's order */
	/* Each is a partial fix's CVEs with commas, or "*", and then what it leaves open. */
	struct strings partial;
	struct account account;		/* only "klpctl catch-up" writes it */
	/* These are for elf/carriers.h. Only "klpctl build" writes them. */
	struct strings carriers;	/* each is a CVE, and then its list */
	char *changes, *builds_on;	/* NULL if the patch has none */
};

/* Add one .modinfo entry of the form "KEY=VALUE". Unknown keys are ignored. */
void about_add(struct about *about, const char *entry);
void about_read(struct about *about, const struct image *patch);
void about_free(struct about *about);
/* Return what a partial fix of @cve leaves open; or NULL. */
const char *left_open_by(const struct about *about, const char *cve);
/* Return a sentence about the entry @i of @about->partial. */
char *describe_partial(const struct about *about, size_t i);

#endif
