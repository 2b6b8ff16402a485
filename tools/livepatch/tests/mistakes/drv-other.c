// SPDX-License-Identifier: GPL-2.0
/* Another file of the same module, with names that the first has not, or has too. */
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

static int __used lm_namesake(void)
	asm("lm_hidden");

static int lm_namesake(void)
{
	return 8;
}

/* A clone of this file's own lm_get(), had it one. */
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
