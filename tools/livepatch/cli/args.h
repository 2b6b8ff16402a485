/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parsed command line. The number of operands has been checked, and options that were not given
 * are zero. Each cmd_*() function takes this, and returns the exit status.
 */
#ifndef KLPCTL_CLI_ARGS_H
#define KLPCTL_CLI_ARGS_H

#include <stdbool.h>

#include "base/strings.h"
#include "change/options.h"

struct args {
	int argc;
	char **argv;	/* the operands */
	bool json, yes, all, unattended;
	struct change_options change;
	long sample_ms;
	bool shutdown;
	const char *at;
	const char *output, *kdir, *vmlinux, *release, *root, *package_version;
	struct strings modules, symvers;
};

#endif
