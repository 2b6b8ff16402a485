/* SPDX-License-Identifier: GPL-2.0 */
/* The running kernel as a whole. Nothing here changes it. */
#ifndef KLPCTL_RUNNING_KERNEL_H
#define KLPCTL_RUNNING_KERNEL_H

#include <stdbool.h>

#define LIVEPATCH_DIR	"/sys/kernel/livepatch"
#define PARAMETERS_DIR	"/sys/module/livepatch/parameters"

/* Fails unless it can be patched live. */
int check_kernel(void);
/* The same, and unless this is root. @action is as in "loading a patch". */
int check_root(const char *action);
/* Whether it lacks what this core adds to sysfs. */
bool is_stock_kernel(void);
const char *running_release(void);
/* Of the running vmlinux or of a loaded module; NULL if it cannot be had. */
char *loaded_build_id(const char *object);

#endif
