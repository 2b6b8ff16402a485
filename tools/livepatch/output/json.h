/* SPDX-License-Identifier: GPL-2.0 */
/* JSON output on stdout. Every string passes through escape(). */
#ifndef KLPCTL_OUTPUT_JSON_H
#define KLPCTL_OUTPUT_JSON_H

#include <jansson.h>

#include "base/strings.h"

/* Create the top-level object, which owns everything that is added below it. */
json_t *document_begin(void);
/* Print the document, and free it. */
void document_end(json_t *top);

/*
 * Each add_*() appends to @parent, which is an object, or an array if @key is NULL. None can fail.
 */
json_t *add_object(json_t *parent, const char *key);
json_t *add_array(json_t *parent, const char *key);
void add_null(json_t *parent, const char *key);
void add_strings(json_t *parent, const char *key, const struct strings *list);
/* NULL and UNKNOWN become JSON null. */
void add_text(json_t *parent, const char *key, const char *text);
void add_number(json_t *parent, const char *key, long value);
void add_bool(json_t *parent, const char *key, long value);

#endif
