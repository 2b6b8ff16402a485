/* SPDX-License-Identifier: GPL-2.0 */
/* Exit codes, messages, memory and names. */
#ifndef KLPCTL_UTIL_H
#define KLPCTL_UTIL_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
#define PRINTF(f, a)	__attribute((format(printf, f, a)))
#define AUTO(release)	__attribute((cleanup(release)))
#define AUTO_FREE	AUTO(free_at)

/* Functions that can fail say why, once, and return one of these. klpctl.8 lists them. */
enum status {
	ST_OK,
	ST_FAILED,
	ST_USAGE,
	ST_BAD_FILE,
	ST_UNRESOLVED,
	ST_NO_PATCH,
	ST_NEEDS_ROOT,
	ST_REFUSED,
	ST_BUSY,
	ST_ROLLED_BACK,
	ST_OPEN,
	ST_UNSUPPORTED,
	ST_DECLINED,
	ST_SIGNAL = 128,
};

struct strings {
	char **v;
	size_t n;
};

/* One line each, with whatever is not printable escaped. say() is for stdout. */
PRINTF(1, 2) void say(const char *fmt, ...);
PRINTF(1, 2) void note(const char *fmt, ...);
PRINTF(2, 3) int fail(int status, const char *fmt, ...);
int fail_errno(int err, const char *what, const char *path);

char *escape(const char *text);

void *check_memory(void *p);
void *xrealloc(void *p, size_t size);
void *xzalloc(size_t size);
PRINTF(1, 2) char *format(const char *fmt, ...);
PRINTF(1, 0) char *vformat(const char *fmt, va_list args);
void *append_to(void *array, size_t *n, size_t size);
void free_at(void *p);
void close_at(int *fd);

/* Add a zeroed element to a growing array, and point to it. */
#define APPEND(array, n) ({ __auto_type at_ = &(array); \
			    (typeof(*at_))append_to(at_, &(n), sizeof(**at_)); })

void strings_add(struct strings *list, const char *text);
bool strings_have(const struct strings *list, const char *text);
char *strings_join(const struct strings *list, const char *separator);
void strings_free(struct strings *list);

const char *after_prefix(const char *text, const char *prefix);
char *module_name_of(const char *path);
bool is_module_name(const char *name);

#endif
