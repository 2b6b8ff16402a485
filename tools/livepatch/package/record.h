/* SPDX-License-Identifier: GPL-2.0 */
/*
 * klpctl's record of a release's package: the outcome of the last "apply", and which patches came
 * from any version of it. dpkg cannot tell that, as it forgets a version's files while their
 * patches are still in force.
 */
#ifndef KLPCTL_PACKAGE_RECORD_H
#define KLPCTL_PACKAGE_RECORD_H

#include <stdbool.h>
#include <stddef.h>

#include "package/manifest.h"
#include "store/dir.h"

#define RECORDS_DIR STORE_DIR "/packages"

enum outcome {
	OUTCOME_STAGED,
	OUTCOME_APPLYING,
	OUTCOME_CRASHED,	/* the system went down during "apply" */
	OUTCOME_APPLIED,
	OUTCOME_DEFERRED,
	OUTCOME_OTHER_BUILD,
	OUTCOME_REFUSED,
	OUTCOME_STALLED,
	OUTCOME_FAULTED,
	OUTCOME_BUSY,
	OUTCOME_INTERRUPTED,
	OUTCOME_REJECTED,	/* never written: see package/rejections.h */
	OUTCOME_FAILED,
	NR_OUTCOMES
};

extern const char * const outcome_names[NR_OUTCOMES];

/* A patch that came from some version of the package. */
struct owned_patch {
	char *name, *build_id;
	char *version;	/* the first package version that had it */
};

/* Zeroed or freed, it is empty. */
struct record {
	char *path;
	char *version;	/* the last version that was tried, or NULL */
	enum outcome outcome;
	struct owned_patch *owned;
	size_t n;
};

/* Lock the record of @release, or return ST_BUSY. The caller closes *@fd. */
int record_lock(const char *root, const char *release, int *fd);

bool record_exists(const char *root, const char *release);
/*
 * Read the record. A missing one reads as empty. The caller must call record_free() even on
 * failure.
 */
int record_read(struct record *record, const char *root, const char *release);
void record_free(struct record *record);
/* Return the last outcome of applying @manifest, or OUTCOME_STAGED if it was never tried. */
enum outcome record_outcome(const struct record *record, const struct manifest *manifest);
/*
 * Return the entry for that build of patch @name, or NULL if it came from no package or @build_id
 * is NULL.
 */
const struct owned_patch *record_find(const struct record *record, const char *name,
				      const char *build_id);

/*
 * Save @outcome, and add the patches of @manifest to the record. This and record_remove() need the
 * lock.
 */
int record_write(struct record *record, const struct manifest *manifest, enum outcome outcome);
int record_remove(const struct record *record);

#endif
