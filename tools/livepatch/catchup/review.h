/* SPDX-License-Identifier: GPL-2.0 */
/* A person's decision about one CVE: the file ID.review. klpctl-catch-up(1) gives the format. */
#ifndef KLPCTL_CATCHUP_REVIEW_H
#define KLPCTL_CATCHUP_REVIEW_H

#include <stdbool.h>

#include "base/map.h"
#include "base/strings.h"
#include "diff/input.h"

struct review {
	char *path;
	struct strings commits;		/* the starts of the IDs of those that the person read */
	struct strings accepted;	/* findings */
	char *leave_out;		/* the reason; or NULL */
	bool has_diff;			/* the rest of the file is a rewrite of the fix */
};

/* Call review_free() even after a failure. */
int review_parse(struct review *review, const char *path, const struct input *input);
void review_free(struct review *review);
/* True if the review lists the commit @id. */
bool review_covers(const struct review *review, const char *id);

/* Read the reviews in @dir into @reviews, by CVE, and add those CVEs to @ids. */
int read_reviews(const char *dir, struct map *reviews, struct strings *ids);

#endif
