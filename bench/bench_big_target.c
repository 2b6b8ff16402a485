// SPDX-License-Identifier: GPL-2.0
/* The target, with ten thousand functions. */

#define BIG
#include "bench_target.c"
