/* SPDX-License-Identifier: GPL-2.0 */
/* Text output on stdout. Every string passes through escape(). */
#ifndef KLPCTL_OUTPUT_TABLE_H
#define KLPCTL_OUTPUT_TABLE_H

#include <libsmartcols.h>
#include <stddef.h>

#include "base/macros.h"

struct table {
	struct libscols_table *scols;
	struct libscols_line *line;	/* NULL until there is a row */
	size_t column;
	const char *indent;
};

/* Start a table. @headings are separated by spaces. Cells then fill the rows from left to right. */
void table_begin(struct table *table, const char *indent, const char *headings);
/* Add one cell. NULL and UNKNOWN are printed as "-". */
void table_text(struct table *table, const char *text);
void table_number(struct table *table, long value);
void table_bool(struct table *table, long value);
void table_time(struct table *table, long ms);
/* Print the table, unless it has no rows, and free it. */
void table_end(struct table *table);

/* Print one "Label:  value" line, with the values aligned. */
PRINTF(2, 3) void print_field(const char *label, const char *fmt, ...);

#endif
