// SPDX-License-Identifier: GPL-2.0
/* Parsing a time in milliseconds. */

#include <linux/errno.h>
#include <linux/kstrtox.h>
#include <linux/limits.h>
#include <linux/printk.h>

#include "param.h"

int klp_parse_ms(const char *buf, unsigned int *value)
{
	return kstrtouint(buf, 10, value) || *value > INT_MAX ? -EINVAL : 0;
}

static int klp_param_set_ms(const char *text, const struct kernel_param *param)
{
	unsigned int value;

	if (!text || klp_parse_ms(text, &value)) {
		pr_err("%s takes a number from 0 to %d\n", param->name, INT_MAX);
		return -EINVAL;
	}
	WRITE_ONCE(*(unsigned int *)param->arg, value);
	return 0;
}

const struct kernel_param_ops klp_ms_ops = {
	.set = klp_param_set_ms,
	.get = param_get_uint,
};
