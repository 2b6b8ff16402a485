/* SPDX-License-Identifier: GPL-2.0 */
/* Turn a plan that has no open findings into the patch's module file. */
#ifndef KLPCTL_BUILDER_WRITE_MODULE_H
#define KLPCTL_BUILDER_WRITE_MODULE_H

#include "builder/build.h"

/* Fail if --sign was given but the kernel's build cannot sign modules. */
int check_signing(const struct build *build);
/* The output file is replaced atomically as the last step, so a failure leaves it untouched. */
int write_module(struct build *build);

#endif
