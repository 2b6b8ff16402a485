/* SPDX-License-Identifier: GPL-2.0 */
/* Times in milliseconds, as parameters and files take them. No locks. */
#ifndef _KLP_PARAM_H
#define _KLP_PARAM_H

#include <linux/moduleparam.h>

/* For an unsigned int that is read with READ_ONCE(). */
extern const struct kernel_param_ops klp_ms_ops;

int klp_parse_ms(const char *buf, unsigned int *value);

#endif /* _KLP_PARAM_H */
