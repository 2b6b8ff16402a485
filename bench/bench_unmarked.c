// SPDX-License-Identifier: GPL-2.0
/* The patch as plain kbuild makes it, without the mark that says it has no tail calls. */

#include "bench_patch.c"
