/* SPDX-License-Identifier: GPL-2.0 */
/* Questions about a function that need the machine code of vmlinux or a module to answer. */
#ifndef KLPCTL_AUTHOR_TARGET_CODE_H
#define KLPCTL_AUTHOR_TARGET_CODE_H

#include "author/target.h"
#include "base/strings.h"
#include "base/unknown.h"

/*
 * These three return true, false, or UNKNOWN if the file lacks the code, as vmlinux.symbols does.
 */

/* True if ftrace has a site in the function @def. */
long has_ftrace_site(const struct target *target, const struct definition *def);
/* Under IBT: true if @def starts with an endbr that is not sealed when its object loads. */
long has_landing_pad(const struct target *target, const struct definition *def);
/* Add the names of the callers of the static function @def to @callers. True if it has any. */
long find_callers(const struct target *target, const struct definition *def,
		  struct strings *callers);

bool built_with_ibt(const struct target *vmlinux);

#endif
