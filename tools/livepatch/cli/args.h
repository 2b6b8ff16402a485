/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the command line gives a command. The number of operands has been checked,
 * and options that were not given are zero. A command returns the exit status.
 */
#ifndef KLPCTL_CLI_ARGS_H
#define KLPCTL_CLI_ARGS_H

#include <stdbool.h>

#include "base/strings.h"

struct args {
	int argc;
	char **argv;		/* the operands */
	bool json, yes, no_wait, all, unattended;
	long timeout_ms, probation_ms, check_limit_ms;	/* 0: none */
	const char *check;
	long sample_ms;
	const char *output, *kdir, *vmlinux, *release, *root, *package_version;
	struct strings modules, symvers;
};

#endif
