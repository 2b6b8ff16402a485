// SPDX-License-Identifier: GPL-2.0
#include "mistakes.h"

static int lm_top_count __used;

int lm_top_get(void)
{
	return lm_middle_export();
}
