/* SPDX-License-Identifier: GPL-2.0 */
/* Versions of Linux, as its tags, its releases and its CVE records write them. */
#ifndef KLPCTL_UPSTREAM_VERSION_H
#define KLPCTL_UPSTREAM_VERSION_H

#include <stdbool.h>

/* Linux 2.6 had four parts. */
struct linux_version {
	unsigned long part[4];
};

/*
 * Read all of @text: "6.12", "6.12.95", or a bound such as "6.12.*". A release candidate counts as
 * its release.
 */
bool version_parse(const char *text, struct linux_version *version);
/* Read the version at the start of a kernel's release, as "uname -r" prints it. */
bool version_of_release(const char *release, struct linux_version *version);
/* Read the tag of a release, with its "v" or without. */
bool version_of_tag(const char *tag, struct linux_version *version);

int version_compare(const struct linux_version *a, const struct linux_version *b);
/* True if both are of one stable branch, such as 6.12.y. */
bool same_branch(const struct linux_version *a, const struct linux_version *b);
/* Return "6.12" or "6.12.95". With a "v" before it, that is the tag. */
char *version_text(const struct linux_version *version);

#endif
