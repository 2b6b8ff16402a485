// SPDX-License-Identifier: GPL-2.0
/* The same module under another name. */
#include "klpt_patch.c"
