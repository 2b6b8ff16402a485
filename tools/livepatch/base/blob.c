// SPDX-License-Identifier: GPL-2.0
/* Growing and freeing byte buffers. */
#include <malloc.h>
#include <string.h>
#include <sys/mman.h>

#include "base/blob.h"
#include "base/memory.h"

/* From this size on, a blob that gets small pieces has room to spare, as realloc() may copy it. */
#define LARGE_BLOB 16384

void blob_add(struct blob *blob, const void *data, size_t size)
{
	size_t needed = blob->size + size;

	if (blob->size < LARGE_BLOB || size > LARGE_BLOB)
		blob->data = xrealloc(blob->data, needed);
	else if (malloc_usable_size(blob->data) < needed)
		blob->data = xrealloc(blob->data, needed + needed / 4);
	if (size)
		memcpy(blob->data + blob->size, data, size);
	blob->size += size;
}

void blob_free(struct blob *blob)
{
	if (blob->mapped)
		munmap(blob->data, blob->size);
	else
		free(blob->data);
	*blob = (struct blob){};
}
