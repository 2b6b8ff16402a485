// SPDX-License-Identifier: GPL-2.0
/* The kernel's Documentation/arch/x86/boot.rst describes the header. */
#include <string.h>

#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/decompress.h"
#include "tree/bzimage.h"

#define SETUP_SECTORS_AT	0x1f1
#define MAGIC_AT		0x202
#define PAYLOAD_OFFSET_AT	0x248
#define PAYLOAD_LENGTH_AT	0x24c
#define HEADER_END		0x250
#define SECTOR			512
/* The size of the content follows the compressed data. Only in gzip is that part of the format. */
#define TRAILER			4

static uint64_t number_at(const struct blob *file, size_t at, size_t size)
{
	return machine_number(&machine_x86_64, file->data + at, size);
}

int bzimage_open(struct image *vmlinux, const char *path, const struct blob *file)
{
	uint64_t start, length;
	const char *payload;

	*vmlinux = (struct image){ .path = format("%s", path) };
	if (file->size < HEADER_END || memcmp(file->data + MAGIC_AT, "HdrS", 4))
		return fail(ST_BAD_FILE, "%s: not an x86 boot image", path);
	start = ((number_at(file, SETUP_SECTORS_AT, 1) ?: 4) + 1) * SECTOR +
		number_at(file, PAYLOAD_OFFSET_AT, 4);
	length = number_at(file, PAYLOAD_LENGTH_AT, 4);
	if (length < 2 * TRAILER || start + length > file->size)
		return fail(ST_BAD_FILE,
			    "%s: truncated or malformed: the kernel lies past the end of the file",
			    path);
	payload = file->data + start;
	if (memcmp(payload, "\x1f\x8b", 2))
		length -= TRAILER;
	if (!is_compressed(payload, length) && memcmp(payload, ELFMAG, SELFMAG))
		return fail(ST_UNSUPPORTED,
			    "%s: its kernel is compressed with none of gzip, xz and zstd: install its debug package and headers",
			    path);
	blob_add(&vmlinux->file, payload, length);
	return image_parse(vmlinux, IMAGE_BARE_VMLINUX);
}
