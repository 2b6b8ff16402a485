/* SPDX-License-Identifier: GPL-2.0 */
/* The commands, and what the command line gives them. */
#ifndef KLPCTL_COMMAND_H
#define KLPCTL_COMMAND_H

#include "base/util.h"

struct args {
	int argc;
	char **argv;
	bool json, yes, no_wait;
	long timeout_ms;	/* 0: none */
	const char *output, *kdir, *vmlinux, *release, *root;
	struct strings modules, symvers;
};

struct image;

void print_info(const struct image *patch, bool json);

int cmd_link(const struct args *args);
int cmd_info(const struct args *args);
int cmd_list(const struct args *args);
int cmd_status(const struct args *args);
int cmd_why(const struct args *args);
int cmd_metrics(const struct args *args);
int cmd_load(const struct args *args);
int cmd_unload(const struct args *args);
int cmd_enable(const struct args *args);
int cmd_disable(const struct args *args);
int cmd_signal(const struct args *args);
int cmd_force(const struct args *args);
int cmd_install(const struct args *args);
int cmd_uninstall(const struct args *args);
int cmd_installed(const struct args *args);
int cmd_boot(const struct args *args);

#endif
