/* SPDX-License-Identifier: GPL-2.0 */
/* Bytes that are owned, on the heap or mapped. A blob is empty when zeroed, and once freed. */
#ifndef KLPCTL_BASE_BLOB_H
#define KLPCTL_BASE_BLOB_H

#include <stdbool.h>
#include <stddef.h>

struct blob {
	char *data;
	size_t size;
	bool mapped;
};

/* Not for one that is mapped. The data may move. */
void blob_add(struct blob *blob, const void *data, size_t size);
void blob_free(struct blob *blob);

#endif
