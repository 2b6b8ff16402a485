// SPDX-License-Identifier: GPL-2.0
/* Reading and writing a patch's sysfs files. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"

char *patch_text(const char *name, const char *file)
{
	AUTO_FREE char *path = format(LIVEPATCH_DIR "/%s/%s", name, file);

	return file_text(path);
}

long patch_number(const char *name, const char *file)
{
	AUTO_FREE char *text = patch_text(name, file);

	return text ? strtol(text, NULL, 10) : UNKNOWN;
}

int patch_open(const char *name, const char *file, int flags)
{
	AUTO_FREE char *path = format(LIVEPATCH_DIR "/%s/%s", name, file);

	return open(path, flags | O_CLOEXEC);
}

int patch_write(const char *name, const char *file, long value)
{
	AUTO(close_at) int fd = patch_open(name, file, O_WRONLY);
	char text[24];

	return fd < 0 ? errno : write_all(fd, text, sprintf(text, "%ld", value));
}
