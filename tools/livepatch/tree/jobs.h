/* SPDX-License-Identifier: GPL-2.0 */
/* Work that is spread over the cores. */
#ifndef KLPCTL_TREE_JOBS_H
#define KLPCTL_TREE_JOBS_H

#include <stddef.h>

unsigned int nr_cores(void);

/*
 * Call @job for each number below @n, in that order but several at a time. None starts once
 * one has failed. Returns the failure of the lowest number. Long work shows its progress
 * under @title.
 */
int run_jobs(const char *title, size_t n, int (*job)(void *context, size_t i), void *context);

#endif
