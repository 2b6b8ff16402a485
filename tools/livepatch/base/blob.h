/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A byte buffer that owns its data, which is on the heap or mapped. Zeroed or freed, it is empty.
 */
#ifndef KLPCTL_BASE_BLOB_H
#define KLPCTL_BASE_BLOB_H

#include <stdbool.h>
#include <stddef.h>

struct blob {
	char *data;
	size_t size;
	bool mapped;
};

/* Append to @blob, which must not be mapped. Its data may be reallocated. */
void blob_add(struct blob *blob, const void *data, size_t size);
void blob_free(struct blob *blob);

#endif
