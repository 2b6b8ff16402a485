// SPDX-License-Identifier: GPL-2.0
/* A second file of the same module. Some of its names are unique, and some are in drv.c too. */
#include "mistakes.h"

static int lm_elsewhere __used;

static int __used lm_helper(void)
{
	return 6;
}

static int __used lm_two(void)
{
	return 7;
}

static int __used lm_same_name(void)
	asm("lm_hidden");

static int lm_same_name(void)
{
	return 8;
}

/* Named as a clone of a static lm_get() in this file would be. */
static OPAQUE int lm_clone(void)
	asm("lm_get.constprop.0");

static int lm_clone(void)
{
	return 9;
}

int lm_other_get(void)
{
	return lm_clone() + 1;
}
