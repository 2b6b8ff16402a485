// SPDX-License-Identifier: GPL-2.0
/* A patch with parameters, of which .modinfo shows only the first. */
#include "fixture.h"

MODULE_INFO(livepatch, "Y");

static int level;
module_param(level, int, 0);

static char *some_text;
module_param_cb(some_text, &param_ops_charp, &some_text, 0);
