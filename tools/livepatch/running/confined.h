/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the running kernel is this system's to change. */
#ifndef KLPCTL_RUNNING_CONFINED_H
#define KLPCTL_RUNNING_CONFINED_H

/* NULL only if it was seen to be. Otherwise why not, as in "this is a chroot". Needs root. */
const char *chroot_or_container(void);

#endif
