/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An event is one line of the journal: a JSON object, whose strings have been through escape().
 * Documentation/livepatch/history.rst lists the members. Nothing here touches a file.
 */
#ifndef KLPCTL_HISTORY_EVENT_H
#define KLPCTL_HISTORY_EVENT_H

#include <jansson.h>
#include <stdbool.h>

#include "base/strings.h"

/* Drop a reference. Meant for AUTO(). */
void json_put(json_t **json);

/* Return the event in @line, or NULL if the line is damaged. */
json_t *event_parse(const char *line, size_t size);
bool event_is(const json_t *event, const char *kind);

/* A member that is missing, or of another type, reads as "" or 0. @object may be NULL. */
const char *member_text(const json_t *object, const char *key);
long member_number(const json_t *object, const char *key);
/* Set a member to @text, escaped. Does nothing if @text is NULL. */
void set_text(json_t *object, const char *key, const char *text);
void set_number(json_t *object, const char *key, long number);
json_t *text_array(const struct strings *list);
/* Add the strings of @array, as they were before they were escaped. */
void array_texts(const json_t *array, struct strings *list);

/* Return what @event saw of the kernel, or NULL. In the functions below, NULL has no patches. */
json_t *event_kernel(const json_t *event);
bool same_boot(const json_t *kernel, const json_t *other);
/* True if both have the same loads of the same patches, in the same states, and fix the same. */
bool same_patches(const json_t *kernel, const json_t *other);
/* Return the names of the patches that fix @cve, or NULL if it is not fixed. */
json_t *fixers_of(const json_t *kernel, const char *cve);
/* Add the CVEs that are fixed in @kernel, and not in @other. This sorts @cves. */
void fixed_only_in(const json_t *kernel, const json_t *other, struct strings *cves);

#endif
