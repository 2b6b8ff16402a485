/* SPDX-License-Identifier: GPL-2.0 */
/* Choose the commits of the patch. */
#ifndef KLPCTL_CATCHUP_CHOOSE_H
#define KLPCTL_CATCHUP_CHOOSE_H

#include "catchup/run.h"

/*
 * Set @taken of each CVE that is not settled, and put all those commits in the empty @all, where
 * they merge with no conflict. Settle a CVE for which that cannot be done, or which an earlier run
 * has refused with the same commits.
 */
int choose_commits(struct run *run, struct commits *all);
/*
 * @commit does not compile, and @error is the compiler's. Look for an earlier commit that brings
 * the name in it, and return true if @commit now needs that one.
 */
bool find_missing_name(struct run *run, struct commit *commit, const char *error);

#endif
