/* SPDX-License-Identifier: GPL-2.0 */
/* The command-line options of "klpctl build" and "klpctl catch-up". */
#ifndef KLPCTL_BUILDER_REQUEST_H
#define KLPCTL_BUILDER_REQUEST_H

#include <stdbool.h>

#include "base/strings.h"

#define REVIEWS_DIR "/etc/klpctl/reviews"

struct catch_up_request {
	bool is_command;			/* if not, the rest is zero */
	const char *cves, *to, *reviews;	/* each may be NULL */
	const char *probation, *check;		/* each may be NULL */
	double min_score;
	bool apply;
};

/* What a bare diff is the change of. */
struct label {
	const char *commit;		/* or NULL */
	const char *subject;
	struct strings cves;
};

struct request {
	const char *kdir, *release, *root, *source;	/* each may be NULL */
	const char *git, *version, *key, *cert;		/* each may be NULL */
	const char *name, *output;
	struct strings cves, accepted, whole;
	char **diffs;
	size_t ndiffs;
	unsigned int fuzz;
	size_t cache_size;			/* in bytes */
	bool json, stack, keep_going, help;

	/* Only "klpctl catch-up" sets these, and it does the reporting itself. */
	struct catch_up_request catch_up;
	const struct label *labels;		/* one for each diff */
	const char *description;
	bool verify_data;			/* see verify_changed_data() */
	struct strings account;			/* see elf/account.h */
};

/* @request points into @argv, and is never freed. */
int request_parse(struct request *request, bool catch_up, int argc, char **argv);
void request_print_help(const struct request *request);

#endif
