/* SPDX-License-Identifier: GPL-2.0 */
/* Whole files: bounded reads, decompression and atomic writes. */
#ifndef KLPCTL_FILE_H
#define KLPCTL_FILE_H

#include <sys/types.h>

#include "base/util.h"

/* These hold before and after decompression. A vmlinux with debug information is large. */
#define PATCH_SIZE_MAX	((size_t)256 << 20)
#define TARGET_SIZE_MAX	((size_t)4096 << 20)

struct blob {
	char *data;
	size_t size;
	bool mapped;
};

void blob_add(struct blob *blob, const void *data, size_t size);
void blob_free(struct blob *blob);

int file_read(const char *path, size_t limit, struct blob *blob, mode_t *mode);
char *file_text(const char *path);
int file_list(const char *dir, struct strings *names);
bool is_file_of(const char *path, const char *module);
char *module_beside(const char *path, const char *module);
int write_all(int fd, const void *data, size_t size);
int file_replace(const char *path, const struct blob *blob, mode_t mode);
void sync_parent(const char *path);

int decompress(const char *path, struct blob *blob, size_t limit, const char **method);

#endif
