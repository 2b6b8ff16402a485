// SPDX-License-Identifier: GPL-2.0
/* The patch as plain kbuild compiles it: with its tail calls. */

#include "patch.h"
