// SPDX-License-Identifier: GPL-2.0
#include "mistakes.h"

static int lm_core_count __used;

int lm_core_export(void)
{
	return 1;
}
EXPORT_SYMBOL(lm_core_export);

int lm_hidden(void)
{
	return 2;
}
EXPORT_SYMBOL(lm_hidden);
