/* SPDX-License-Identifier: GPL-2.0 */
/* Memory allocation. Running out of memory ends the program, so callers do not check for NULL. */
#ifndef KLPCTL_BASE_MEMORY_H
#define KLPCTL_BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#include "base/macros.h"

#define AUTO_FREE AUTO(free_at)

/* Return @p, or exit if it is NULL. Use this on memory that a library allocates. */
void *check_memory(void *p);
void *xrealloc(void *p, size_t size);
void *xzalloc(size_t size);
void free_at(void *p);

/*
 * Append a zeroed element to @array, increment @n, and return a pointer to the element. The array
 * may be reallocated, and must only ever have been grown by APPEND().
 */
#define APPEND(array, n) ({ __auto_type at_ = &(array); \
			    (typeof(*at_))append_to(at_, &(n), sizeof(**at_)); })
void *append_to(void *array, size_t *n, size_t size);

#endif
