/* SPDX-License-Identifier: GPL-2.0 */
/* Output for people, on stdout. Every string passes through escape(). */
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

/* @headings are set apart by spaces. Cells then fill the rows from left to right. */
void table_begin(struct table *table, const char *indent, const char *headings);
/* NULL and UNKNOWN read "-". */
void table_text(struct table *table, const char *text);
void table_number(struct table *table, long value);
void table_bool(struct table *table, long value);
void table_time(struct table *table, long ms);
/* Print it, unless it has no row, and free it. */
void table_end(struct table *table);

/* One line of a record. */
PRINTF(2, 3) void print_field(const char *label, const char *fmt, ...);

#endif
