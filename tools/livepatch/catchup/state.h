/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What earlier runs for this release have learnt, in the cache. Losing it only costs time. It has:
 *
 *	state.json	the builder's verdicts, the commits that it found missing, and the last plan
 *	last.ko		the last patch
 *
 * The verdicts and the plan hold only for the same program, kernel and source.
 */
#ifndef KLPCTL_CATCHUP_STATE_H
#define KLPCTL_CATCHUP_STATE_H

#include "catchup/run.h"

/* Lock the state until the program exits, read it, and add the remembered needs to the branch. */
int state_open(struct run *run);
int state_save(struct run *run);
char *last_patch_path(const struct run *run);

/*
 * If the builder has judged the same commits of @cve before, give it that status. It is settled if
 * it was refused then. Returns false, and expects FIX_PATCHED, if there is no such verdict.
 */
bool recall_verdict(struct run *run, struct cve *cve);
void remember_verdict(struct run *run, const struct cve *cve);

void remember_need(struct run *run, struct commit *commit, struct commit *needed);
size_t count_recalled_needs(const struct run *run, const struct commit *commit);

/* Return the member @key of what remember_plan() stored, or NULL. */
const char *recall_plan(const struct run *run, const char *key);
/* @patch is the digest of last.ko, or NULL if the plan gave no patch. */
void remember_plan(struct run *run, const char *digest, const char *patch);

#endif
