// SPDX-License-Identifier: GPL-2.0
/* klpt_patch under another name, so that patches can be stacked. */
#include "klpt_patch.c"
