// SPDX-License-Identifier: GPL-2.0
/* Parsing events, and comparing what two of them saw. */
#include <string.h>

#include "base/escape.h"
#include "base/macros.h"
#include "base/memory.h"
#include "history/event.h"

/* The end of the year 9999. Larger numbers are damage, and sums of them could overflow. */
#define NUMBER_MAX 253402300800000L

void json_put(json_t **json)
{
	json_decref(*json);
}

const char *member_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

long member_number(const json_t *object, const char *key)
{
	json_int_t number = json_integer_value(json_object_get(object, key));

	return number > 0 && number < NUMBER_MAX ? number : 0;
}

json_t *event_kernel(const json_t *event)
{
	return json_object_get(event, "kernel");
}

static bool is_sound_kernel(const json_t *kernel)
{
	return *member_text(kernel, "boot") && json_is_array(json_object_get(kernel, "patches")) &&
	       json_is_object(json_object_get(kernel, "fixed"));
}

json_t *event_parse(const char *line, size_t size)
{
	json_t *event = json_loadb(line, size, 0, NULL);

	if (*member_text(event, "event") && member_number(event, "time") &&
	    (!event_kernel(event) || is_sound_kernel(event_kernel(event))))
		return event;
	json_decref(event);
	return NULL;
}

bool event_is(const json_t *event, const char *kind)
{
	return !strcmp(member_text(event, "event"), kind);
}

static json_t *escaped_string(const char *text)
{
	AUTO_FREE char *escaped = escape(text);

	return check_memory(json_string(escaped));
}

void set_text(json_t *object, const char *key, const char *text)
{
	if (text)
		json_object_set_new(object, key, escaped_string(text));
}

void set_number(json_t *object, const char *key, long number)
{
	json_object_set_new(object, key, json_integer(number));
}

json_t *text_array(const struct strings *list)
{
	json_t *array = check_memory(json_array());

	for (size_t i = 0; i < list->n; i++)
		json_array_append_new(array, escaped_string(list->v[i]));
	return array;
}

void array_texts(const json_t *array, struct strings *list)
{
	for (size_t i = 0; i < json_array_size(array); i++)
		*APPEND(list->v, list->n) =
			unescape(json_string_value(json_array_get(array, i)) ?: "");
}

bool same_boot(const json_t *kernel, const json_t *other)
{
	return !strcmp(member_text(kernel, "boot"), member_text(other, "boot"));
}

bool same_patches(const json_t *kernel, const json_t *other)
{
	const json_t *patches = json_object_get(kernel, "patches");

	if (!kernel || !other)
		return !json_array_size(json_object_get(kernel ?: other, "patches"));
	return json_equal(patches, json_object_get(other, "patches")) &&
	       json_equal(json_object_get(kernel, "fixed"), json_object_get(other, "fixed"));
}

json_t *fixers_of(const json_t *kernel, const char *cve)
{
	AUTO_FREE char *key = escape(cve);

	return json_object_get(json_object_get(kernel, "fixed"), key);
}

static int compare_cves(const void *a, const void *b)
{
	return strverscmp(*(char * const *)a, *(char * const *)b);
}

void fixed_only_in(const json_t *kernel, const json_t *other, struct strings *cves)
{
	json_t *fixed = json_object_get(kernel, "fixed");

	for (void *at = json_object_iter(fixed); at; at = json_object_iter_next(fixed, at))
		if (!json_object_get(json_object_get(other, "fixed"), json_object_iter_key(at)))
			*APPEND(cves->v, cves->n) = unescape(json_object_iter_key(at));
	if (cves->n)
		qsort(cves->v, cves->n, sizeof(*cves->v), compare_cves);
}
