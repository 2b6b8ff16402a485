/* SPDX-License-Identifier: GPL-2.0 */
/* Having kbuild make the module that the copies go into, from the files of skeleton/. */
#ifndef KLPCTL_BUILDER_SKELETON_H
#define KLPCTL_BUILDER_SKELETON_H

#include "builder/build.h"

/* The first call does the work, and any other thread waits for it. */
int skeleton_make(struct build *build);
/* Put klpctl.h where compile() looks for it. */
int write_klpctl_header(const struct build *build);

/* The files that are built into the program. */
extern const char skeleton_c[], skeleton_h[], skeleton_poke[], skeleton_kbuild[], klpctl_h[];

#endif
