// SPDX-License-Identifier: GPL-2.0
/* Messages, memory and names. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>

#include "base/util.h"

/* The kernel's MODULE_NAME_LEN, less the NUL. */
#define MODULE_NAME_MAX 55

void *check_memory(void *p)
{
	if (!p) {
		fputs("klpctl: out of memory\n", stderr);
		exit(ST_FAILED);
	}
	return p;
}

void *xrealloc(void *p, size_t size)
{
	return check_memory(realloc(p, size ?: 1));
}

void *xzalloc(size_t size)
{
	return check_memory(calloc(1, size ?: 1));
}

char *vformat(const char *fmt, va_list args)
{
	char *text;

	return check_memory(vasprintf(&text, fmt, args) < 0 ? NULL : text);
}

char *format(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	return text;
}

void *append_to(void *array, size_t *n, size_t size)
{
	char *v;

	memcpy(&v, array, sizeof(v));
	/* The room doubles each time that the count reaches a power of two. */
	if (!(*n & (*n - 1))) {
		v = xrealloc(v, (*n * 2 ?: 1) * size);
		memcpy(array, &v, sizeof(v));
	}
	return memset(v + (*n)++ * size, 0, size);
}

void free_at(void *p)
{
	free(*(void **)p);
}

void close_at(int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

static bool is_printable(wchar_t c)
{
	/* These count as printable, but hide or reorder what follows. */
	if ((c >= 0x200b && c <= 0x200f) || (c >= 0x2028 && c <= 0x202e) ||
	    (c >= 0x2060 && c <= 0x2069))
		return false;
	return iswprint(c);
}

static char *escape_with(const char *text, bool backslash)
{
	size_t left = strlen(text), len;
	char *result = xzalloc(left * 4 + 1), *out = result;

	for (; left; text += len, left -= len) {
		mbstate_t state = {};
		wchar_t c;

		len = mbrtowc(&c, text, left, &state);
		if (len <= left && is_printable(c) && !(backslash && c == '\\')) {
			out = mempcpy(out, text, len);
		} else {
			out += sprintf(out, "\\x%02x", (unsigned char)*text);
			len = 1;
		}
	}
	return result;
}

/* A copy in which backslashes, and bytes that are not printable UTF-8, read \xHH. */
char *escape(const char *text)
{
	return escape_with(text, true);
}

static void put_line(FILE *to, const char *prefix, const char *fmt, va_list args)
{
	AUTO_FREE char *raw = vformat(fmt, args);
	AUTO_FREE char *text = escape_with(raw, false);

	fflush(stdout);
	fprintf(to, "%s%s\n", prefix, text);
}

void say(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stdout, "", fmt, args);
	va_end(args);
}

void note(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stderr, "klpctl: ", fmt, args);
	va_end(args);
}

int fail(int status, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	put_line(stderr, "klpctl: ", fmt, args);
	va_end(args);
	return status;
}

int fail_errno(int err, const char *what, const char *path)
{
	if ((err == EACCES || err == EPERM) && geteuid())
		return fail(ST_NEEDS_ROOT, "cannot %s %s: that needs root", what, path);
	return fail(ST_FAILED, "cannot %s %s: %s", what, path, strerror(err));
}

void strings_add(struct strings *list, const char *text)
{
	*APPEND(list->v, list->n) = format("%s", text);
}

bool strings_have(const struct strings *list, const char *text)
{
	for (size_t i = 0; i < list->n; i++)
		if (!strcmp(list->v[i], text))
			return true;
	return false;
}

char *strings_join(const struct strings *list, const char *separator)
{
	size_t size = 1;
	char *text, *end;

	for (size_t i = 0; i < list->n; i++)
		size += strlen(list->v[i]) + strlen(separator);
	text = xzalloc(size);
	end = text;
	for (size_t i = 0; i < list->n; i++)
		end = stpcpy(stpcpy(end, i ? separator : ""), list->v[i]);
	return text;
}

void strings_free(struct strings *list)
{
	while (list->n)
		free(list->v[--list->n]);
	free(list->v);
	list->v = NULL;
}

const char *after_prefix(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}

/* What the kernel would call "dir/my-fix.ko.xz": "my_fix". */
char *module_name_of(const char *path)
{
	static const char * const suffixes[] = { ".ko", ".ko.xz", ".ko.zst", ".ko.gz" };
	char *name = format("%s", basename(path));
	size_t len = strlen(name);

	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		size_t n = strlen(suffixes[i]);

		if (len > n && !strcmp(name + len - n, suffixes[i]))
			name[len - n] = 0;
	}
	for (char *c = name; (c = strchr(c, '-'));)
		*c = '_';
	return name;
}

/* Names become parts of paths, so they are checked wherever they come from. */
bool is_module_name(const char *name)
{
	if (!*name || *name == '.' || strlen(name) > MODULE_NAME_MAX)
		return false;
	for (; *name; name++)
		if (*name <= ' ' || *name > '~' || *name == '/')
			return false;
	return true;
}
