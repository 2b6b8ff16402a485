// SPDX-License-Identifier: GPL-2.0
/* The source file whose functions the test patches replace. */
#include "mistakes.h"

static int lm_state __used;

static OPAQUE int lm_direct(void)
{
	static int lm_calls;

	return lm_calls++;
}

static OPAQUE int lm_pointed(void)
{
	return 1;
}

static const struct lm_ops lm_ops __used = { lm_pointed };

/* Nothing takes its address, so its endbr is sealed. */
OPAQUE int lm_get(void)
{
	return lm_direct();
}

int lm_inlined(int n)
{
	return n + lm_state;
}

int lm_host(int n)
{
	return lm_inlined(n) * 3;
}

/* This has the name that the compiler gives to a specialised clone. */
static OPAQUE int lm_clone(void)
	asm("lm_get.isra.0");

static int lm_clone(void)
{
	return 2;
}

static int __used lm_near(void)
{
	return lm_clone() + 1;
}

static int __used __section(".text.far") lm_far(void)
{
	return lm_clone() + 2;
}

static int __used __init lm_ini(void)
{
	return 3;
}

static int __used notrace lm_raw(void)
{
	return 4;
}

static int __used lm_two(void)
{
	return 5;
}

static int lm_var __used;
