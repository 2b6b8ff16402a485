// SPDX-License-Identifier: GPL-2.0
/* klpt_single, built to replace a function of vmlinux by a wrapper that calls the original. */
#define KLPT_WRAPPER
#include "klpt_single.c"
