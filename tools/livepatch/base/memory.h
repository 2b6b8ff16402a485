/* SPDX-License-Identifier: GPL-2.0 */
/* Memory. Running out of it ends the program, so no caller checks. */
#ifndef KLPCTL_BASE_MEMORY_H
#define KLPCTL_BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#include "base/macros.h"

#define AUTO_FREE AUTO(free_at)

/* Returns @p, unless that is NULL. For what a library allocates. */
void *check_memory(void *p);
void *xrealloc(void *p, size_t size);
void *xzalloc(size_t size);
void free_at(void *p);

/* Add a zeroed element to an array that only this has grown, and point to it. It may move. */
#define APPEND(array, n) ({ __auto_type at_ = &(array); \
			    (typeof(*at_))append_to(at_, &(n), sizeof(**at_)); })
void *append_to(void *array, size_t *n, size_t size);

#endif
