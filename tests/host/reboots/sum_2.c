// SPDX-License-Identifier: GPL-2.0
#define FUNCTION "version_proc_show"
#define CUMULATIVE true
#include "patch.h"
