/* SPDX-License-Identifier: GPL-2.0 */
/* The package URLs by which scanners know the running kernel. */
#ifndef KLPCTL_HEALTH_PURLS_H
#define KLPCTL_HEALTH_PURLS_H

#include "base/strings.h"

/* Add at least one URL. The packages are those installed under @root; NULL means /. */
int kernel_purls(const char *root, struct strings *purls);

#endif
