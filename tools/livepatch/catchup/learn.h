/* SPDX-License-Identifier: GPL-2.0 */
/* From the builder's verdicts on commits to the status of each CVE. */
#ifndef KLPCTL_CATCHUP_LEARN_H
#define KLPCTL_CATCHUP_LEARN_H

#include "catchup/round.h"

/* Returns true if anything was not as expected, so that the round's patch must not be used. */
bool learn_from(struct run *run, struct round *round);

#endif
