// SPDX-License-Identifier: GPL-2.0
/* The steps from a file to an image that is known to be valid, and within the limits. */
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/modfile.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/decompress.h"
#include "elf/image.h"
#include "elf/limits.h"

static size_t size_limit(enum image_kind kind)
{
	return kind == IMAGE_PATCH ? PATCH_SIZE_MAX : TARGET_SIZE_MAX;
}

int image_parse(struct image *image, enum image_kind kind)
{
	return decompress(image->path, &image->file, size_limit(kind), &image->compression) ?:
	       image_read(image, kind) ?:
	       kind == IMAGE_PATCH ? check_limits(image) : ST_OK;
}

int image_open(struct image *image, const char *path, enum image_kind kind)
{
	AUTO_FREE char *name = module_name_of(path);

	*image = (struct image){};
	if (kind == IMAGE_PATCH && access(path, F_OK))
		image->path = module_beside(path, name);
	image->path = image->path ?: format("%s", path);
	return file_read(image->path, size_limit(kind), &image->file, &image->mode) ?:
	       image_parse(image, kind);
}
