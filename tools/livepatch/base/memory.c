// SPDX-License-Identifier: GPL-2.0
/* Allocation that cannot fail, and growing arrays. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/status.h"

void *check_memory(void *p)
{
	if (!p) {
		fputs("klpctl: out of memory\n", stderr);
		exit(ST_FAILED);
	}
	return p;
}

void *xrealloc(void *p, size_t size)
{
	return check_memory(realloc(p, size ?: 1));
}

void *xzalloc(size_t size)
{
	return check_memory(calloc(1, size ?: 1));
}

void *append_to(void *array, size_t *n, size_t size)
{
	char *v;

	memcpy(&v, array, sizeof(v));
	/* No capacity is stored: the array doubles whenever its length is a power of two. */
	if (!(*n & (*n - 1))) {
		v = xrealloc(v, (*n * 2 ?: 1) * size);
		memcpy(array, &v, sizeof(v));
	}
	return memset(v + (*n)++ * size, 0, size);
}

void free_at(void *p)
{
	free(*(void **)p);
}
