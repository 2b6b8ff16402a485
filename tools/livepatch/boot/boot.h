/* SPDX-License-Identifier: GPL-2.0 */
/* Loading the installed patches at boot, and confirming them. The store is under @root. */
#ifndef KLPCTL_BOOT_BOOT_H
#define KLPCTL_BOOT_BOOT_H

/*
 * Load the running release's installed patches in order. A patch that has not yet survived a boot
 * goes on probation. @timeout_ms is for each transition, and 0 means the default.
 */
int boot_patches(const char *root, long timeout_ms);

/* End the probation of each patch that has been enabled for @probation_ms or has had a fault. */
int confirm_patches(const char *root, long probation_ms);

#endif
