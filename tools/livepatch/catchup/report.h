/* SPDX-License-Identifier: GPL-2.0 */
/* The account of a run, for people and for scripts. */
#ifndef KLPCTL_CATCHUP_REPORT_H
#define KLPCTL_CATCHUP_REPORT_H

#include "catchup/run.h"

/* Warn of old data, dropped fixes and reviews that have no use. */
void add_last_warnings(struct run *run, const struct strings *reviewed);
void print_summary(const struct run *run);
void print_account_json(const struct run *run);

#endif
