/* SPDX-License-Identifier: GPL-2.0 */
/* A list that owns copies of its strings. Zeroed or freed, it is empty. */
#ifndef KLPCTL_BASE_STRINGS_H
#define KLPCTL_BASE_STRINGS_H

#include <stdbool.h>
#include <stddef.h>

struct strings {
	char **v;
	size_t n;
};

void strings_add(struct strings *list, const char *text);
bool strings_have(const struct strings *list, const char *text);
char *strings_join(const struct strings *list, const char *separator);
void strings_free(struct strings *list);

#endif
