// SPDX-License-Identifier: GPL-2.0
/* Lists of strings. */
#include <string.h>

#include "base/memory.h"
#include "base/strings.h"
#include "base/text.h"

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
