/* SPDX-License-Identifier: GPL-2.0 */
/* The fixes that stayed behind when the machine booted another kernel. */
#ifndef KLPCTL_HEALTH_LEFT_BEHIND_H
#define KLPCTL_HEALTH_LEFT_BEHIND_H

#include "health/inventory.h"

/*
 * Add the CVEs that are not fixed now, and that a patch names which is installed for @release and
 * has been in force on this machine.
 */
void find_left_behind(const struct inventory *all, const char *release, struct strings *cves);

#endif
