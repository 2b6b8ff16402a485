// SPDX-License-Identifier: GPL-2.0
/* The second of two static functions with one name. The first is in scenarios.c. */
#include "hazard.h"

static KLPT_PATCHABLE void klpt_twin(struct klpt_call *call)
{
	klpt_split_body(call, "old");
}

int klpt_twin2(void)
{
	return klpt_enter(klpt_twin, klpt_park);
}
