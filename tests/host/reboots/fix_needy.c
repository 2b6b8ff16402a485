// SPDX-License-Identifier: GPL-2.0
#include "library.h"

#define FUNCTION "uptime_proc_show"
#define WORD library_word()
#include "patch.h"
