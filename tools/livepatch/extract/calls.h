/* SPDX-License-Identifier: GPL-2.0 */
/* Follow the references and calls of functions within one version of a unit. */
#ifndef KLPCTL_EXTRACT_CALLS_H
#define KLPCTL_EXTRACT_CALLS_H

#include "extract/atom.h"

/* True if @function, or one of its parts, refers to @target. */
bool refers_to(const struct atom *function, const struct atom *target);
/*
 * List @function and every function of its unit that it calls, directly or through others. Returns
 * their number.
 */
size_t list_callees(const struct atom *function, const struct atom ***list);

#endif
