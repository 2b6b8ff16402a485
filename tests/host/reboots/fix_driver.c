// SPDX-License-Identifier: GPL-2.0
#define OBJECT "driver"
#define FUNCTION "driver_show"
#include "patch.h"
