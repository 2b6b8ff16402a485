/* SPDX-License-Identifier: GPL-2.0 */
#ifndef FIXTURE_H
#define FIXTURE_H

#include <linux/jump_label.h>
#include <linux/module.h>

MODULE_DESCRIPTION("A file for the tests of klpctl");
MODULE_LICENSE("GPL");

/* Exported, by lt_target and by lt_other. */
int lt_export(void);
DECLARE_STATIC_KEY_FALSE(lt_key);
int lt_other_export(void);

#endif
