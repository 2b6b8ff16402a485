/* SPDX-License-Identifier: GPL-2.0 */
/* The unexported symbols of klpt_keyed that the patch klpt_keys uses. */
#ifndef KLPT_KEYED_H
#define KLPT_KEYED_H

#include <linux/jump_label.h>
#include <linux/module.h>
#include <linux/static_call.h>

DECLARE_STATIC_KEY_FALSE(klpt_false_key);
DECLARE_STATIC_KEY_TRUE(klpt_true_key);

int klpt_first(void);
DECLARE_STATIC_CALL(klpt_call, klpt_first);

int klpt_report(char *buf, const struct kernel_param *kp);

#endif
