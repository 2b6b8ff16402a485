/* SPDX-License-Identifier: GPL-2.0 */
/* Find the units that places in vmlinux or a module are from, without debug information. */
#ifndef KLPCTL_BUILDER_OWNERS_H
#define KLPCTL_BUILDER_OWNERS_H

#include "builder/build.h"
#include "builder/uses.h"

/*
 * Set @chosen for the member of @shipped that holds each place in @uses, and remove that place. The
 * places whose member cannot be proven stay. Not thread-safe.
 */
int choose_owners(struct build *build, const struct target *shipped, struct uses *uses,
		  bool *chosen);

#endif
