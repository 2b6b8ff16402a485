// SPDX-License-Identifier: GPL-2.0
/* Reading a diff's bytes, and undoing byte order marks, UTF-16 and foreign line ends. */
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/input.h"
#include "diff/limits.h"

#define UTF8_BOM "\xef\xbb\xbf"

const char *input_name(const char *path)
{
	return strcmp(path, "-") ? path : "standard input";
}

/* Append @text to @utf8. Returns false if it is invalid. */
static bool convert_utf16(const struct blob *text, struct blob *utf8)
{
	size_t left = text->size, size = 4 * left, room = size;
	AUTO_FREE char *buffer = xzalloc(size);
	iconv_t state = iconv_open("UTF-8", "UTF-16");
	char *in = text->data, *out = buffer;

	if (state == (iconv_t)-1)
		return false;
	if (left)
		iconv(state, &in, &left, &out, &room);
	iconv_close(state);
	if (!left)
		blob_add(utf8, buffer, size - room);
	return !left;
}

static bool is_utf16(const struct blob *bytes)
{
	return bytes->size >= 2 &&
	       (!memcmp(bytes->data, "\xff\xfe", 2) || !memcmp(bytes->data, "\xfe\xff", 2));
}

int input_split(struct input *input, const char *name, const struct blob *bytes)
{
	struct blob text = {};
	const char *ends;

	if (!is_utf16(bytes))
		blob_add(&text, bytes->data, bytes->size);
	else if (!convert_utf16(bytes, &text))
		return fail(ST_BAD_FILE, "%s: starts as UTF-16, but is not", name);
	blob_add(&text, "", 1);
	input->text = text.data;
	if (strlen(text.data) != text.size - 1)
		return fail(ST_BAD_FILE, "%s: not text; if it is compressed, unpack it", name);

	ends = strchr(text.data, '\n') ? "\n" : "\r";
	for (char *rest = text.data; rest && *rest;) {
		char *line = strsep(&rest, ends), *end = line + strlen(line);

		while (end > line && end[-1] == '\r')
			*--end = '\0';
		/*
		 * Strip a byte order mark from any line, because files may have been concatenated.
		 */
		if (after_prefix(line, UTF8_BOM))
			line += strlen(UTF8_BOM);
		*APPEND(input->v, input->n) = line;
	}
	return ST_OK;
}

static int read_to_end(int fd, const char *name, struct blob *bytes)
{
	char chunk[65536];
	ssize_t n;

	while ((n = TEMP_FAILURE_RETRY(read(fd, chunk, sizeof(chunk)))) > 0) {
		if (bytes->size + n > DIFF_SIZE_MAX)
			return fail(ST_BAD_FILE, "%s: larger than the limit of %zu MiB", name,
				    DIFF_SIZE_MAX >> 20);
		blob_add(bytes, chunk, n);
	}
	return n ? fail(ST_BAD_FILE, "%s: %s", name, strerror(errno)) : ST_OK;
}

static int read_bytes(const char *path, struct blob *bytes)
{
	AUTO(close_at) int fd = -1;

	if (!strcmp(path, "-"))
		return read_to_end(STDIN_FILENO, input_name(path), bytes);
	fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	if (fd < 0)
		return fail(ST_BAD_FILE, "%s: %s", path, strerror(errno));
	return read_to_end(fd, path, bytes);
}

int input_read(struct input *input, const char *path)
{
	AUTO(blob_free) struct blob bytes = {};

	return read_bytes(path, &bytes) ?: input_split(input, input_name(path), &bytes);
}

void input_free(struct input *input)
{
	free(input->text);
	free(input->v);
	*input = (struct input){};
}
