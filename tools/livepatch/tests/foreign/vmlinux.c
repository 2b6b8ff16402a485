// SPDX-License-Identifier: GPL-2.0
#include "bare.h"

BUILD_ID(1);

int hidden;
static int export asm("__ksymtab_klp_enable_patch") attribute(used);
