/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The versions of a release's package that failed here, or were taken back. dpkg does not apply
 * them again. They outlast the package, as apt would offer them again after it is installed anew.
 */
#ifndef KLPCTL_PACKAGE_REJECTIONS_H
#define KLPCTL_PACKAGE_REJECTIONS_H

#include "package/manifest.h"
#include "package/record.h"

enum cause {
	CAUSE_FAULTED,
	CAUSE_CRASHED,
	CAUSE_SKIPPED,
	CAUSE_ROLLED_BACK,
	CAUSE_DOWNGRADED,
	CAUSE_BY_HAND,
	NR_CAUSES
};

struct rejection {
	char *version;
	enum cause cause;
	char *builds;	/* the build IDs of its patches, with commas; "-" if not known */
};

/* Zeroed or freed, it is empty. */
struct rejections {
	const char *root;
	char *path;
	char *spill;	/* the list's place while the disk cannot take it; NULL under a root */
	struct rejection *v;
	size_t n;
};

/* A missing file reads as empty. The caller must call rejections_free() even if this fails. */
int rejections_read(struct rejections *all, const char *root, const char *release);
void rejections_free(struct rejections *all);
/* Return the rejection of that version, or of the same patches under another number; or NULL. */
const struct rejection *rejections_find(const struct rejections *all,
					const struct manifest *manifest);
/* Return the rejection of the patches whose build IDs are @builds, with commas; or NULL. */
const struct rejection *rejections_find_builds(const struct rejections *all, const char *builds);
/* Return a clause such as "it failed its probation here". */
const char *describe_cause(enum cause cause);

/* The functions below need record_lock(). */
int reject(struct rejections *all, const struct manifest *manifest, enum cause cause);
/* Reject a version whose files are gone, and the patches that @record says it brought. */
int reject_recorded(struct rejections *all, const struct record *record, const char *version,
		    enum cause cause);
/* Move a list that the disk could not take earlier back to it. */
int rejections_flush(const struct rejections *all);
int unreject(struct rejections *all, const struct manifest *manifest);

#endif
