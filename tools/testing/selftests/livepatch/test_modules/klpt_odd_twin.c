// SPDX-License-Identifier: GPL-2.0
/* The second klpt_twin() of klpt_odd. */
#include "klpt.h"

static KLPT_PATCHABLE void klpt_twin(struct klpt_call *call)
{
	klpt_body(call, "old");
}

klpt_func_t * const klpt_second_twin = klpt_twin;

/* klpt_odd_main.c overrides this, which loses its symbol but keeps its code and its ftrace site. */
__weak void klpt_overridden(struct klpt_call *call)
{
	klpt_body(call, "weak");
}
