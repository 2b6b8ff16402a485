/* SPDX-License-Identifier: GPL-2.0 */
/* Tables for people, and JSON for scripts. Every string passes through escape(). */
#ifndef KLPCTL_OUTPUT_H
#define KLPCTL_OUTPUT_H

#include <libsmartcols.h>

#include "base/util.h"

/* A number or truth value that this kernel, this user or this file cannot tell. */
#define UNKNOWN (-1L)

struct table {
	struct libscols_table *scols;
	struct libscols_line *line;
	size_t column;
	const char *indent;
};

void table_begin(struct table *table, const char *indent, const char *headings);
void table_text(struct table *table, const char *text);
void table_number(struct table *table, long value);
void table_truth(struct table *table, long value);
void table_time(struct table *table, long ms);
void table_end(struct table *table);

PRINTF(2, 3) void field(const char *label, const char *fmt, ...);
char *quote(const char *text);

/* @key is NULL in an array, and at the top. */
void json_open(const char *key, char bracket);
void json_close(char bracket);
void json_text(const char *key, const char *text);
void json_number(const char *key, long value);
void json_truth(const char *key, long value);
void json_strings(const char *key, const struct strings *list);

#endif
