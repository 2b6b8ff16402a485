// SPDX-License-Identifier: GPL-2.0
#include "fixture.h"

static int lt_count __used;
static int lt_twin __used;
static int total_forks __used;

DEFINE_STATIC_KEY_FALSE(lt_key);
EXPORT_SYMBOL(lt_key);

static int __used lt_static(void)
{
	return lt_count++;
}

static int __init __used lt_setup(void)
{
	return 1;
}

/* This has the name that the compiler gives to a specialised clone. */
asm(".pushsection .data; lt_clone.isra.0: .byte 0; .popsection");

int lt_export(void)
{
	return 3;
}
EXPORT_SYMBOL(lt_export);
