// SPDX-License-Identifier: GPL-2.0
/* A namesake for the static function that core.c has. */

#include "split.h"

klp_kunit_split_t *const klp_kunit_twin = klp_kunit_split;
