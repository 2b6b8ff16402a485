// SPDX-License-Identifier: GPL-2.0
/* Decompress modules. libkmod is not used for this, because it does not limit the output size. */
#include <lzma.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "elf/decompress.h"

#define CHUNK		(128 << 10)
/* Twice the memory that "xz -9" needs. The zstd library has a similar limit by default. */
#define XZ_MEMORY_MAX	(130 << 20)

struct sink {
	struct blob out;
	size_t limit;
	bool overflowed;
	unsigned char chunk[CHUNK];
};

/* Append @size bytes of the chunk to the output. Returns false if that would exceed the limit. */
static bool flush_chunk(struct sink *sink, size_t size)
{
	sink->overflowed = sink->out.size + size > sink->limit;
	if (!sink->overflowed)
		blob_add(&sink->out, sink->chunk, size);
	return !sink->overflowed;
}

static bool unpack_gzip(const struct blob *in, struct sink *sink)
{
	z_stream z = { .next_in = (void *)in->data, .avail_in = in->size };
	int ret = inflateInit2(&z, MAX_WBITS + 16);

	while (ret == Z_OK) {
		z.next_out = sink->chunk;
		z.avail_out = CHUNK;
		ret = inflate(&z, Z_NO_FLUSH);
		if (!flush_chunk(sink, CHUNK - z.avail_out))
			break;
		if (ret == Z_STREAM_END && z.avail_in)
			ret = inflateReset(&z);
	}
	inflateEnd(&z);
	return ret == Z_STREAM_END;
}

static bool unpack_xz(const struct blob *in, struct sink *sink)
{
	lzma_stream xz = { .next_in = (void *)in->data, .avail_in = in->size };
	lzma_ret ret = lzma_stream_decoder(&xz, XZ_MEMORY_MAX, LZMA_CONCATENATED);

	while (ret == LZMA_OK) {
		xz.next_out = sink->chunk;
		xz.avail_out = CHUNK;
		ret = lzma_code(&xz, LZMA_FINISH);
		if (!flush_chunk(sink, CHUNK - xz.avail_out))
			break;
	}
	lzma_end(&xz);
	return ret == LZMA_STREAM_END;
}

static bool unpack_zstd(const struct blob *in, struct sink *sink)
{
	ZSTD_inBuffer from = { in->data, in->size };
	ZSTD_outBuffer to = { sink->chunk, CHUNK };
	ZSTD_DCtx *zstd = ZSTD_createDCtx();
	size_t ret;

	if (!zstd)
		return false;
	do {
		to.pos = 0;
		ret = ZSTD_decompressStream(zstd, &to, &from);
	} while (!ZSTD_isError(ret) && flush_chunk(sink, to.pos) &&
		 (from.pos < from.size || (ret && to.pos == CHUNK)));
	ZSTD_freeDCtx(zstd);
	return !ret;
}

static const struct {
	const char *name, *magic;
	unsigned char any_bits;	/* the bits of the first byte that may have any value */
	bool (*unpack)(const struct blob *in, struct sink *sink);
} methods[] = {
	{ "gzip", "\x1f\x8b", 0, unpack_gzip },
	{ "xz", "\3757zXZ", 0, unpack_xz },
	{ "zstd", "\x28\xb5\x2f\xfd", 0, unpack_zstd },
	/* A skippable frame. pzstd writes one before each data frame. */
	{ "zstd", "\x50\x2a\x4d\x18", 0x0f, unpack_zstd },
};

static bool has_magic(size_t method, const char *data, size_t size)
{
	const char *magic = methods[method].magic;
	size_t len = strlen(magic);

	return size >= len && (*data & ~methods[method].any_bits) == *magic &&
	       !memcmp(data + 1, magic + 1, len - 1);
}

bool is_compressed(const char *data, size_t size)
{
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++)
		if (has_magic(i, data, size))
			return true;
	return false;
}

int decompress(const char *path, struct blob *blob, size_t limit, const char **method)
{
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++) {
		AUTO_FREE struct sink *sink = NULL;
		bool complete;

		if (!has_magic(i, blob->data, blob->size))
			continue;
		*method = methods[i].name;
		sink = xzalloc(sizeof(*sink));
		sink->limit = limit;
		complete = methods[i].unpack(blob, sink);
		blob_free(blob);
		*blob = sink->out;
		if (sink->overflowed)
			return fail(ST_BAD_FILE,
				    "%s: decompresses to more than the limit of %zu MiB",
				    path, limit >> 20);
		if (!complete)
			return fail(ST_BAD_FILE, "%s: truncated or corrupt %s data", path, *method);
		break;
	}
	return ST_OK;
}
