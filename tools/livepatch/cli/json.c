// SPDX-License-Identifier: GPL-2.0
/* Writing JSON. */
#include <stdio.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/json.h"

static unsigned int depth;
static bool first;

char *quote(const char *text)
{
	AUTO_FREE char *escaped = escape(text);
	char *result = xzalloc(2 * strlen(escaped) + 3), *out = result;

	*out++ = '"';
	for (const char *c = escaped; *c; *out++ = *c++)
		if (*c == '"' || *c == '\\')
			*out++ = '\\';
	*out = '"';
	return result;
}

static void put_member(const char *key, const char *value)
{
	if (depth)
		printf("%s\n%*s", first ? "" : ",", 2 * depth, "");
	if (key)
		printf("\"%s\": ", key);
	fputs(value, stdout);
	first = false;
}

void json_open(const char *key, char bracket)
{
	put_member(key, (char[]){ bracket, 0 });
	depth++;
	first = true;
}

void json_close(char bracket)
{
	depth--;
	if (!first)
		printf("\n%*s", 2 * depth, "");
	printf("%c%s", bracket, depth ? "" : "\n");
	first = false;
}

void json_text(const char *key, const char *text)
{
	AUTO_FREE char *value = text ? quote(text) : NULL;

	put_member(key, value ?: "null");
}

void json_number(const char *key, long value)
{
	AUTO_FREE char *text = format("%ld", value);

	put_member(key, value == UNKNOWN ? "null" : text);
}

void json_truth(const char *key, long value)
{
	put_member(key, value == UNKNOWN ? "null" : value ? "true" : "false");
}

void json_strings(const char *key, const struct strings *list)
{
	json_open(key, '[');
	for (size_t i = 0; i < list->n; i++)
		json_text(NULL, list->v[i]);
	json_close(']');
}
