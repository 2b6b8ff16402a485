/* SPDX-License-Identifier: GPL-2.0 */
/* What the patch takes from vmlinux and from the driver. */
#include "bare.h"

extern int hidden, count;
int untraced(void);
int klp_enable_patch(struct klp_patch *patch);
