/* SPDX-License-Identifier: GPL-2.0 */
/* Facts about the running kernel. Nothing here changes it. */
#ifndef KLPCTL_RUNNING_KERNEL_H
#define KLPCTL_RUNNING_KERNEL_H

#include <stdbool.h>

#define LIVEPATCH_DIR	"/sys/kernel/livepatch"
#define PARAMETERS_DIR	"/sys/module/livepatch/parameters"

/* Fail unless the kernel supports live patching. */
int check_kernel(void);
/*
 * Like check_kernel(), but also require root. @action is for the message, as in "loading a patch".
 */
int check_root(const char *action);
/* True if the kernel has the stock livepatch core, which lacks this core's extra sysfs files. */
bool is_stock_kernel(void);
const char *running_release(void);
/*
 * Return the build ID of the running vmlinux or of a loaded module, or NULL if it is not available.
 */
char *loaded_build_id(const char *object);

#endif
