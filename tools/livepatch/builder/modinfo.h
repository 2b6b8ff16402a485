/* SPDX-License-Identifier: GPL-2.0 */
/* Describe the patch in its .modinfo, from which the link makes the note. */
#ifndef KLPCTL_BUILDER_MODINFO_H
#define KLPCTL_BUILDER_MODINFO_H

#include "builder/build.h"
#include "elf/maker.h"

void add_modinfo(const struct build *build, struct maker *maker);

#endif
