// SPDX-License-Identifier: GPL-2.0
/* The one lock of the core, below all the files that take it. */

#include <linux/mutex.h>

#include "lock.h"

DEFINE_MUTEX(klp_mutex); // lock.h says what it guards.
