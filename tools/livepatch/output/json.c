// SPDX-License-Identifier: GPL-2.0
/* JSON output through Jansson, which prints members in the order in which they were added. */
#include <stdio.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/unknown.h"
#include "output/json.h"

/* Add @value, which Jansson then owns. That can fail only when memory has run out. */
static json_t *add(json_t *parent, const char *key, json_t *value)
{
	int err = key ? json_object_set_new(parent, key, value) :
			json_array_append_new(parent, value);

	return check_memory(err ? NULL : value);
}

json_t *document_begin(void)
{
	return check_memory(json_object());
}

void document_end(json_t *top)
{
	/* The only reals are scores, and 7.8 should not come out as 7.7999999999999998. */
	const size_t flags = JSON_INDENT(2) | JSON_REAL_PRECISION(6);
	AUTO_FREE char *text = check_memory(json_dumps(top, flags));

	puts(text);
	json_decref(top);
}

json_t *add_object(json_t *parent, const char *key)
{
	return add(parent, key, json_object());
}

json_t *add_array(json_t *parent, const char *key)
{
	return add(parent, key, json_array());
}

void add_null(json_t *parent, const char *key)
{
	add(parent, key, json_null());
}

void add_text(json_t *parent, const char *key, const char *text)
{
	/* Jansson refuses invalid UTF-8, and a task's or a patch's name may contain any byte. */
	AUTO_FREE char *escaped = text ? escape(text) : NULL;

	add(parent, key, text ? json_string(escaped) : json_null());
}

void add_number(json_t *parent, const char *key, long value)
{
	add(parent, key, value == UNKNOWN ? json_null() : json_integer(value));
}

void add_bool(json_t *parent, const char *key, long value)
{
	add(parent, key, value == UNKNOWN ? json_null() : json_boolean(value));
}

void add_strings(json_t *parent, const char *key, const struct strings *list)
{
	json_t *array = add_array(parent, key);

	for (size_t i = 0; i < list->n; i++)
		add_text(array, NULL, list->v[i]);
}
