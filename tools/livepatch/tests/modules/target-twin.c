// SPDX-License-Identifier: GPL-2.0
#include <linux/init.h>
#include <linux/types.h>

static int lt_twin __used;

/* Init data is freed once the module has loaded, so target.c's lt_count stays unambiguous. */
static __used int lt_count __initdata;
