/* SPDX-License-Identifier: GPL-2.0 */
/* A fix is written for a kernel that boots with it. Find where it relies on that. */
#ifndef KLPCTL_STATE_CHECK_H
#define KLPCTL_STATE_CHECK_H

#include "extract/plan.h"

/*
 * Add a finding for what could crash or corrupt the kernel, and a gap for what only leaves older
 * objects as they were. Call collect_copies() first.
 */
void check_state(struct plan *plan);

#endif
