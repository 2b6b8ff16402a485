// SPDX-License-Identifier: GPL-2.0
/* The same as a cumulative patch of two functions. */
#define KLPT_DOUBLE
#include "klpt_single.c"
