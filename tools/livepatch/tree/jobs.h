/* SPDX-License-Identifier: GPL-2.0 */
/* Run jobs in parallel, on all available CPUs. */
#ifndef KLPCTL_TREE_JOBS_H
#define KLPCTL_TREE_JOBS_H

#include <stddef.h>

unsigned int nr_cores(void);

/*
 * Call @job for each number below @n, starting them in order. No job starts after one has failed.
 * Returns the status of the lowest-numbered failure. A long run prints its progress under @title.
 */
int run_jobs(const char *title, size_t n, int (*job)(void *context, size_t i), void *context);

#endif
