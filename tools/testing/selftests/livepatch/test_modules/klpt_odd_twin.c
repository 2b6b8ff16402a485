// SPDX-License-Identifier: GPL-2.0
/* The second klpt_twin() of klpt_odd. */
#include "klpt.h"

static KLPT_PATCHABLE void klpt_twin(struct klpt_call *call)
{
	klpt_body(call, "old");
}

klpt_func_t * const klpt_second_twin = klpt_twin;

/* This loses its symbol to the one in the other file, but keeps its code and its ftrace site. */
__weak void klpt_overridden(struct klpt_call *call)
{
	klpt_body(call, "weak");
}
