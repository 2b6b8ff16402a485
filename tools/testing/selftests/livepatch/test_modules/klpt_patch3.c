// SPDX-License-Identifier: GPL-2.0
/* klpt_patch under a third name. Unlike the other two, it is not marked; see the Makefile. */
#include "klpt_patch.c"
