// SPDX-License-Identifier: GPL-2.0
/* A cumulative patch, with a version of its own. */

#define VERSION 2
#include "bench_patch.c"
