// SPDX-License-Identifier: GPL-2.0
/* See lock.h. */

#include "lock.h"

DEFINE_MUTEX(klp_mutex);
