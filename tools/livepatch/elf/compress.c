// SPDX-License-Identifier: GPL-2.0
/* The settings are those of "make modules_install", so the kernel can decompress the result. */
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "elf/compress.h"

#define XZ_DICTIONARY	(1024 * 1024)
#define ZLIB_MEM_LEVEL	8

static bool pack_gzip(const struct blob *in, struct blob *out)
{
	z_stream z = { .next_in = (void *)in->data, .avail_in = in->size };
	int ret;

	if (deflateInit2(&z, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, ZLIB_MEM_LEVEL,
			 Z_DEFAULT_STRATEGY) != Z_OK)
		return false;
	z.avail_out = deflateBound(&z, in->size);
	out->data = xzalloc(z.avail_out);
	z.next_out = (void *)out->data;
	ret = deflate(&z, Z_FINISH);
	out->size = z.total_out;
	deflateEnd(&z);
	return ret == Z_STREAM_END;
}

static bool pack_xz(const struct blob *in, struct blob *out)
{
	size_t room = lzma_stream_buffer_bound(in->size);
	lzma_options_lzma options;
	lzma_filter filters[] = { { LZMA_FILTER_LZMA2, &options }, { LZMA_VLI_UNKNOWN } };

	if (lzma_lzma_preset(&options, LZMA_PRESET_DEFAULT))
		return false;
	options.dict_size = XZ_DICTIONARY;
	out->data = xzalloc(room);
	/* The kernel's xz decoder supports no integrity check but CRC32. */
	return lzma_stream_buffer_encode(filters, LZMA_CHECK_CRC32, NULL, (void *)in->data,
					 in->size, (void *)out->data, &out->size, room) == LZMA_OK;
}

static bool pack_zstd(const struct blob *in, struct blob *out)
{
	size_t room = ZSTD_compressBound(in->size);

	out->data = xzalloc(room);
	out->size = ZSTD_compress(out->data, room, in->data, in->size, ZSTD_CLEVEL_DEFAULT);
	return !ZSTD_isError(out->size);
}

static const struct {
	const char *suffix;
	bool (*pack)(const struct blob *in, struct blob *out);
} methods[] = {
	{ ".gz", pack_gzip },
	{ ".xz", pack_xz },
	{ ".zst", pack_zstd },
};

int compress_for(const char *path, const struct blob *plain, struct blob *packed)
{
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++)
		if (ends_with(path, methods[i].suffix) && !methods[i].pack(plain, packed))
			return fail(ST_FAILED, "%s: cannot be compressed", path);
	return ST_OK;
}
