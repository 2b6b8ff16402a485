// SPDX-License-Identifier: GPL-2.0
/* Growing and freeing byte buffers. */
#include <string.h>
#include <sys/mman.h>

#include "base/blob.h"
#include "base/memory.h"

void blob_add(struct blob *blob, const void *data, size_t size)
{
	blob->data = xrealloc(blob->data, blob->size + size);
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
