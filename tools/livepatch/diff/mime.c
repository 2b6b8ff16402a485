// SPDX-License-Identifier: GPL-2.0
/* Base64, quoted-printable and encoded words. */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "diff/input.h"
#include "diff/mime.h"

void decode_base64(const char *text, size_t size, struct blob *out)
{
	static const char digits[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
	AUTO_FREE char *bytes = xzalloc(size);
	unsigned int bits = 0, nbits = 0;
	size_t n = 0;

	for (size_t i = 0; i < size && text[i] != '='; i++) {
		const char *digit = memchr(digits, text[i], 64);

		if (!digit)
			continue;
		bits = bits << 6 | (digit - digits);
		nbits += 6;
		if (nbits >= 8) {
			nbits -= 8;
			bytes[n++] = bits >> nbits;
		}
	}
	blob_add(out, bytes, n);
}

void decode_quoted_printable(const char *text, size_t size, struct blob *out)
{
	AUTO_FREE char *bytes = xzalloc(size);
	size_t n = 0;

	for (size_t i = 0; i < size; i++) {
		if (text[i] == '=' && i + 1 < size && text[i + 1] == '\n') {
			i++;
		} else if (text[i] == '=' && i + 2 < size && isxdigit((unsigned char)text[i + 1]) &&
			   isxdigit((unsigned char)text[i + 2])) {
			bytes[n++] = strtoul((char []){ text[i + 1], text[i + 2], 0 }, NULL, 16);
			i += 2;
		} else {
			bytes[n++] = text[i];
		}
	}
	blob_add(out, bytes, n);
}

/* If an encoded word starts at @at, add it to @out and return what follows. Else NULL. */
static const char *decode_word(const char *at, struct blob *out)
{
	AUTO(blob_free) struct blob bytes = {};
	AUTO_FREE char *charset = NULL;
	AUTO_FREE char *text = NULL;
	const char *mark, *end;

	if (!after_prefix(at, "=?"))
		return NULL;
	mark = strchr(at + 2, '?');
	if (!mark || !mark[1] || !strchr("bBqQ", mark[1]) || mark[2] != '?')
		return NULL;
	end = strchr(mark + 3, '?');
	if (!end || end[1] != '=')
		return NULL;
	charset = format("%.*s", (int)(mark - at - 2), at + 2);
	text = format("%.*s", (int)(end - mark - 3), mark + 3);
	if (tolower(mark[1]) == 'b') {
		decode_base64(text, strlen(text), &bytes);
	} else {
		for (char *blank = text; (blank = strchr(blank, '_'));)
			*blank = ' ';
		decode_quoted_printable(text, strlen(text), &bytes);
	}
	return recode(charset, &bytes, out) ? end + 2 : NULL;
}

char *decode_header(const char *value)
{
	struct blob out = {};
	bool after_word = false;

	while (*value) {
		/* White space between two encoded words is only there to fold the line. */
		size_t gap = after_word ? strspn(value, " \t") : 0;
		const char *next = decode_word(value + gap, &out);

		after_word = next;
		if (!next)
			blob_add(&out, value, 1);
		value = next ?: value + 1;
	}
	blob_add(&out, "", 1);
	return out.data;
}

char *multipart_boundary(const char *type)
{
	const char *at = strcasestr(type, "boundary=");

	if (strncasecmp(type, "multipart/", strlen("multipart/")) || !at)
		return NULL;
	at += strlen("boundary=");
	if (*at == '"')
		return format("%.*s", (int)strcspn(at + 1, "\""), at + 1);
	return format("%.*s", (int)strcspn(at, "; \t"), at);
}
