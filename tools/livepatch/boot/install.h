/* SPDX-License-Identifier: GPL-2.0 */
/* Choosing which patches load at boot. The store is under @root; the kernel is not changed. */
#ifndef KLPCTL_BOOT_INSTALL_H
#define KLPCTL_BOOT_INSTALL_H

#include "elf/image.h"

/*
 * Have @patch loaded whenever its kernel release boots, with the parameters in @given. If that is
 * NULL, it gets those that it is running with, or else those that it was last installed with.
 */
int install_patch(const char *root, const struct image *patch, const char *given);
int uninstall_patch(const char *root, const char *release, const char *name);

#endif
