// SPDX-License-Identifier: GPL-2.0
/* The patch, with ten thousand functions. */

#define BIG
#include "bench_patch.c"
