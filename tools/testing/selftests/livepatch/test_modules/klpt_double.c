// SPDX-License-Identifier: GPL-2.0
/* klpt_single, built as a cumulative patch of two functions. */
#define KLPT_DOUBLE
#include "klpt_single.c"
