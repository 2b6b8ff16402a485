// SPDX-License-Identifier: GPL-2.0
/* Telling code from comments, and where a logical line starts. */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "diff/scan.h"

/* The lexer's state, which carries over from one line to the next. */
struct lexer {
	enum { IN_CODE, IN_COMMENT, IN_LINE_COMMENT, IN_QUOTES } state;
	char quote;
	char last;	/* the previous character, if it can start a pair such as "//" */
	bool continued;
	char *out;
};

static void lex_code(struct lexer *lexer, const char *code, char c)
{
	if (lexer->last == '/' && (c == '*' || c == '/')) {
		lexer->state = c == '*' ? IN_COMMENT : IN_LINE_COMMENT;
		if (lexer->out > code)
			lexer->out--;
		lexer->last = 0;
		return;
	}
	if (c == '"' || c == '\'') {
		lexer->state = IN_QUOTES;
		lexer->quote = c;
	}
	if (c && !isspace((unsigned char)c))
		*lexer->out++ = c;
	lexer->last = c;
}

static void lex(struct lexer *lexer, const char *code, char c)
{
	switch (lexer->state) {
	case IN_CODE:
		lex_code(lexer, code, c);
		break;
	case IN_COMMENT:
		if (lexer->last == '*' && c == '/')
			lexer->state = IN_CODE;
		lexer->last = c == '*' ? c : 0;
		break;
	case IN_QUOTES:
		if (c == lexer->quote && lexer->last != '\\')
			lexer->state = IN_CODE;
		lexer->last = lexer->last == '\\' ? 0 : c;
		*lexer->out++ = c ?: ' ';
		break;
	case IN_LINE_COMMENT:
		break;
	}
}

static void lex_line(struct lexer *lexer, struct line *line)
{
	size_t n = line->size;

	line->allows_directive = lexer->state == IN_CODE && !lexer->continued;
	line->code = lexer->out;
	/* The compiler lets white space follow the backslash. */
	while (n && isspace((unsigned char)line->text[n - 1]))
		n--;
	lexer->continued = n && line->text[n - 1] == '\\';
	for (size_t i = 0; i < n - lexer->continued; i++)
		lex(lexer, line->code, line->text[i]);
	*lexer->out++ = '\0';
	if (lexer->continued)
		return;
	/* An unmatched apostrophe, as in #error or in assembly, ends with its line. */
	if (lexer->state != IN_COMMENT)
		lexer->state = IN_CODE;
	lexer->last = 0;
}

static void classify(struct scan *scan, struct line *line)
{
	const char *name = after_prefix(line->code, "#"), *number;

	if (!name)
		return;
	line->ends_branch = after_prefix(name, "el") || after_prefix(name, "endif");
	number = after_prefix(name, "line");
	if (line->allows_directive && (number ? isdigit((unsigned char)*number) :
						isdigit((unsigned char)*name) && strchr(name, '"')))
		scan->renumbers = true;
}

/* Forbid a directive between a macro's name and its arguments, which would prevent expansion. */
static void protect_macro_calls(struct scan *scan)
{
	bool after_name = false;
	size_t gap = 0;

	for (size_t i = 0; i < scan->n; i++) {
		const char *code = scan->v[i].code;
		char last;

		if (!*code)
			continue;
		for (; after_name && *code == '(' && gap <= i; gap++)
			scan->v[gap].allows_directive = false;
		last = code[strlen(code) - 1];
		after_name = *code != '#' && (isalnum((unsigned char)last) || last == '_');
		gap = i + 1;
	}
}

void scan_source(struct scan *scan, const struct blob *text)
{
	struct lexer lexer = { .out = xzalloc(2 * text->size + 1) };

	*scan = (struct scan){ .codes = lexer.out };
	for (size_t at = 0; at < text->size;) {
		struct line *line = APPEND(scan->v, scan->n);
		const char *end = memchr(text->data + at, '\n', text->size - at);

		line->text = text->data + at;
		line->size = end ? (size_t)(end + 1 - line->text) : text->size - at;
		at += line->size;
		lex_line(&lexer, line);
		classify(scan, line);
	}
	protect_macro_calls(scan);
}

void scan_free(struct scan *scan)
{
	free(scan->v);
	free(scan->codes);
}
