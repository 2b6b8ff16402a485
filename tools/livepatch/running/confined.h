/* SPDX-License-Identifier: GPL-2.0 */
/* Whether this system owns the running kernel, and so may patch it. */
#ifndef KLPCTL_RUNNING_CONFINED_H
#define KLPCTL_RUNNING_CONFINED_H

/* Return NULL if it does, and otherwise a reason such as "this is a chroot". Needs root. */
const char *chroot_or_container(void);

#endif
