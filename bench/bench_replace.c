// SPDX-License-Identifier: GPL-2.0
/* bench_patch as a cumulative patch. Its functions return 2, to tell the two apart. */

#define VERSION 2
#include "bench_patch.c"
