// SPDX-License-Identifier: GPL-2.0
/* The same patch, built as klpctl.mk builds one: with no tail calls, and marked so. */
#include "klpt_fix.c"
