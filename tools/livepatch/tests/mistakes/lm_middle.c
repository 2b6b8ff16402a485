// SPDX-License-Identifier: GPL-2.0
#include "mistakes.h"

int lm_middle_export(void)
{
	return lm_core_export();
}
EXPORT_SYMBOL(lm_middle_export);

int single_stop(void)
{
	return 3;
}
EXPORT_SYMBOL(single_stop);
