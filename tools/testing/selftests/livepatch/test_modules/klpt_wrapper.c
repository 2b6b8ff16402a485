// SPDX-License-Identifier: GPL-2.0
/* The same for a function of vmlinux, with new code that goes on to the original. */
#define KLPT_WRAPPER
#include "klpt_single.c"
