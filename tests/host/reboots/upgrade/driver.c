// SPDX-License-Identifier: GPL-2.0
#define BUILD "new"
#include "../driver.c"
