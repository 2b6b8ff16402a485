// SPDX-License-Identifier: GPL-2.0
/* bench_stacked as plain Kbuild makes it: not marked as free of tail calls. */

#include "bench_stacked.c"
