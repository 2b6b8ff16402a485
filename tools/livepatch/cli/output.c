// SPDX-License-Identifier: GPL-2.0
/* Tables and JSON. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "cli/output.h"

static unsigned int depth;
static bool first;

/* @headings are set apart by spaces. Cells then fill the rows from left to right. */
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

void table_truth(struct table *table, long value)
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

/* One line of a record. */
void field(const char *label, const char *fmt, ...)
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

/* A string as both JSON and Prometheus write it. */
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
