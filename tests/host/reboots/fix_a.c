// SPDX-License-Identifier: GPL-2.0
#define FUNCTION "version_proc_show"
#include "patch.h"
