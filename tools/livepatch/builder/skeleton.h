/* SPDX-License-Identifier: GPL-2.0 */
/* Have kbuild compile skeleton/, the fixed part of every patch, for the target kernel. */
#ifndef KLPCTL_BUILDER_SKELETON_H
#define KLPCTL_BUILDER_SKELETON_H

#include "builder/build.h"

/* Thread-safe. The first call builds the skeleton, and other callers wait for its result. */
int skeleton_make(struct build *build);
/* Write klpctl.h into the scratch directory, where compile() looks for it. */
int write_klpctl_header(const struct build *build);

/* The contents of the files that are embedded in this program. */
extern const char skeleton_c[], skeleton_h[], skeleton_peers[], skeleton_poke[];
extern const char skeleton_resident[], skeleton_stores[], skeleton_variables[], skeleton_wchan[];
extern const char skeleton_kbuild[], klpctl_h[];

#endif
