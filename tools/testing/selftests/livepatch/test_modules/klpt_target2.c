// SPDX-License-Identifier: GPL-2.0
/* klpt_target under another name, for tests that need two targets or two jobs. */
#include "klpt_target.c"
