/* SPDX-License-Identifier: GPL-2.0 */
/* The command-line options of "klpctl build". */
#ifndef KLPCTL_BUILDER_REQUEST_H
#define KLPCTL_BUILDER_REQUEST_H

#include <stdbool.h>

#include "base/strings.h"

struct request {
	const char *kdir, *release, *root, *source;	/* each may be NULL */
	const char *version, *key, *cert;		/* each may be NULL */
	const char *name, *output;
	struct strings cves, accepted, whole;
	char **diffs;
	size_t ndiffs;
	unsigned int fuzz;
	size_t cache_size;			/* in bytes */
	bool json, stack, keep_going, help;
};

/* @request points into @argv, and is never freed. */
int request_parse(struct request *request, int argc, char **argv);
void request_print_help(void);

#endif
