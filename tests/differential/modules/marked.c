// SPDX-License-Identifier: GPL-2.0
/* The patch as klpctl.mk compiles it: with the mark, and no tail calls. */

#include "patch.h"
