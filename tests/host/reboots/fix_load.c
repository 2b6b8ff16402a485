// SPDX-License-Identifier: GPL-2.0
#define FUNCTION "loadavg_proc_show"
#include "patch.h"
