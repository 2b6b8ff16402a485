/* SPDX-License-Identifier: GPL-2.0 */
/*
  * What is remembered of a release's package: how it last fared, and which patches came from
  * any version of it. dpkg forgets a version's files while its patches are still in force.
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
	OUTCOME_CRASHED,	/* an earlier boot ended while it was applying */
	OUTCOME_APPLIED,
	OUTCOME_DEFERRED,
	OUTCOME_OTHER_BUILD,
	OUTCOME_REFUSED,
	OUTCOME_STALLED,
	OUTCOME_FAULTED,
	OUTCOME_BUSY,
	OUTCOME_INTERRUPTED,
	OUTCOME_FAILED,
	NR_OUTCOMES
};

extern const char * const outcome_names[NR_OUTCOMES];

struct owned_patch {
	char *name, *build_id;
	char *version;		/* the first that brought it */
};

/* Empty when zeroed, and once freed. */
struct record {
	char *path;
	char *version;		/* the last that was tried, or NULL */
	enum outcome outcome;
	struct owned_patch *owned;
	size_t n;
};

/* Keep out whoever else would write it, or return ST_BUSY. The caller closes *@fd. */
int record_lock(const char *root, const char *release, int *fd);

bool record_exists(const char *root, const char *release);
/* One that is absent reads as empty. record_free() is due whether or not this succeeds. */
int record_read(struct record *record, const char *root, const char *release);
void record_free(struct record *record);
enum outcome record_outcome(const struct record *record, const struct manifest *manifest);
/* NULL if that patch came from no package. A @build_id of NULL matches none. */
const struct owned_patch *record_find(const struct record *record, const char *name,
				      const char *build_id);

/* These need the lock. The first also claims the patches of @manifest. */
int record_write(struct record *record, const struct manifest *manifest, enum outcome outcome);
int record_remove(const struct record *record);

#endif
