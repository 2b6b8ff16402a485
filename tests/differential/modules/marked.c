// SPDX-License-Identifier: GPL-2.0
/* The patch as klpctl.mk makes it: with the mark, no tail calls, and livepatch relocations. */

#define DF_RELOCATED
#include "patch.h"
