// SPDX-License-Identifier: GPL-2.0
/* A second static function with the same name as the one in core.c. */

#include "split.h"

klp_kunit_split_t *const klp_kunit_twin = klp_kunit_split;
