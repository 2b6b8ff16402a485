// SPDX-License-Identifier: GPL-2.0
/* Printing tables, through libsmartcols, and labelled lines. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "output/table.h"

void table_begin(struct table *table, const char *indent, const char *headings)
{
	AUTO_FREE char *copy = format("%s", headings);

	*table = (struct table){ .scols = check_memory(scols_new_table()), .indent = indent };
	scols_table_enable_noencoding(table->scols, true);
	scols_table_set_termforce(table->scols, SCOLS_TERMFORCE_NEVER);
	scols_table_set_column_separator(table->scols, "  ");
	for (char *rest = copy, *name; (name = strsep(&rest, " "));)
		check_memory(scols_table_new_column(table->scols, name, 0, 0));
}

void table_text(struct table *table, const char *text)
{
	if (!table->column)
		table->line = check_memory(scols_table_new_line(table->scols, NULL));
	scols_line_refer_data(table->line, table->column, escape(text ?: "-"));
	table->column = (table->column + 1) % scols_table_get_ncols(table->scols);
}

void table_number(struct table *table, long value)
{
	AUTO_FREE char *text = value == UNKNOWN ? NULL : format("%ld", value);

	table_text(table, text);
}

void table_bool(struct table *table, long value)
{
	table_text(table, value == UNKNOWN ? NULL : value ? "yes" : "no");
}

void table_time(struct table *table, long ms)
{
	AUTO_FREE char *text = ms == UNKNOWN ? NULL : format("%.1fs", ms / 1000.0);

	table_text(table, text);
}

void table_end(struct table *table)
{
	AUTO_FREE char *text = NULL;

	if (table->line && !scols_print_table_to_string(table->scols, &text))
		for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
			printf("%s%s\n", table->indent, line);
	scols_unref_table(table->scols);
}

void print_field(const char *label, const char *fmt, ...)
{
	AUTO_FREE char *raw = NULL;
	AUTO_FREE char *text = NULL;
	va_list args;

	va_start(args, fmt);
	raw = vformat(fmt, args);
	va_end(args);
	text = escape(raw);
	printf("%-12s%s\n", label, text);
}
