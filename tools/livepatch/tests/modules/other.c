// SPDX-License-Identifier: GPL-2.0
/* A module that no patch lists. */
#include "fixture.h"

static int lt_other_count __used;

int lt_other_export(void)
{
	return 4;
}
EXPORT_SYMBOL(lt_other_export);
