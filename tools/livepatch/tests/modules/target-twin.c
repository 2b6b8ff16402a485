// SPDX-License-Identifier: GPL-2.0
#include <linux/init.h>
#include <linux/types.h>

static int lt_twin __used;

/* It is gone once the module has loaded, so it does not make the other one ambiguous. */
static __used int lt_count __initdata;
