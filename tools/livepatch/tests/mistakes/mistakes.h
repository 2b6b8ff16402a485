/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MISTAKES_H
#define MISTAKES_H

#include <linux/module.h>

MODULE_DESCRIPTION("A file for the tests of klpctl");
MODULE_LICENSE("GPL");

/* The compiler neither inlines nor clones such a function. */
#define OPAQUE __attribute((noipa))

struct lm_ops {
	int (*run)(void);
};

/* lm_top needs lm_middle, and that needs lm_core. lm_drv needs none of them. */
int lm_core_export(void);
int lm_middle_export(void);
int lm_top_get(void);
/* Exported by lm_core, and static in lm_drv. */
int lm_hidden(void);

/* Exported by lm_middle, and static in vmlinux. */
int single_stop(void);

int lm_get(void);
int lm_inlined(int n);
int lm_host(int n);
int lm_other_get(void);

#endif
