/* SPDX-License-Identifier: GPL-2.0 */
/* What a target's machine code and tables show. A file of symbols alone shows nothing. */
#ifndef KLPCTL_AUTHOR_TARGET_CODE_H
#define KLPCTL_AUTHOR_TARGET_CODE_H

#include "author/target.h"
#include "base/strings.h"
#include "base/unknown.h"

/* Each of these three gives true, false or UNKNOWN. */

/* Whether ftrace has a site in the function @def. */
long has_ftrace_site(const struct target *target, const struct definition *def);
/* Whether, under IBT, @def starts with an endbr that is not sealed as its object loads. */
long has_landing_pad(const struct target *target, const struct definition *def);
/* Whether a function calls the static function @def. Their names are added to @callers. */
long find_callers(const struct target *target, const struct definition *def,
		  struct strings *callers);

bool built_with_ibt(const struct target *vmlinux);

#endif
