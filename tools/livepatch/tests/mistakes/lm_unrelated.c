// SPDX-License-Identifier: GPL-2.0
/* It uses a name that is static in vmlinux, and exported by a module that lm_drv does not need. */
#include "patch.h"

static int prepare(struct klp_object *obj)
{
	return single_stop();
}

static PATCH({ "lm_drv", NO_FUNCS, .callbacks.pre_patch = prepare });
