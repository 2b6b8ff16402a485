// SPDX-License-Identifier: GPL-2.0
/* klpt_fix, built as klpctl.mk builds a patch: with no tail calls, and marked so. */
#include "klpt_fix.c"
