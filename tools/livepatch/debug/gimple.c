// SPDX-License-Identifier: GPL-2.0
/*
 * The dump is that of -fdump-tree-cfg. A function has its prototype on one line, then "{", its
 * variables, and one statement on each line, up to "}". A statement has at most one operator.
 */
#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/gimple.h"

#define FUNCTION_MARK	"\n;; Function "
/* A longer value is not put in the place of its temporary. Its own statement still has it. */
#define VALUE_MAX	160

struct parser {
	struct gimple_function *function;
	struct map values;	/* maps a temporary to its latest value */
	struct strings texts;	/* owns those values */
};

static bool is_name_char(char c)
{
	return isalnum((unsigned char)c) || c == '_';
}

/* Return the length of the name at @at. That of a temporary may have a dot, as in "D.1234". */
static size_t name_length(const char *at)
{
	size_t n = 0;

	while (is_name_char(at[n]) || (n && at[n] == '.' && isdigit((unsigned char)at[n + 1])))
		n++;
	return n;
}

static bool follows_selector(const char *text, const char *at)
{
	return (at > text && at[-1] == '.') || (at > text + 1 && at[-2] == '-' && at[-1] == '>');
}

/* A macro's own variables, whose names start with an underscore, count as temporaries too. */
static bool is_temporary(const struct parser *p, const char *name)
{
	return name_length(name) == strlen(name) && !isdigit((unsigned char)*name) &&
	       (strchr(name, '.') || !fnmatch("_+([0-9])", name, FNM_EXTMATCH) ||
		(*name == '_' && map_get(&p->function->locals, name)));
}

static size_t string_length(const char *at)
{
	size_t n = 1;

	while (at[n] && at[n] != '"')
		n += at[n] == '\\' && at[n + 1] ? 2 : 1;
	return n + !!at[n];
}

/* Return @text with the value of each temporary, and with no strings or serial numbers. */
static char *resolve(const struct parser *p, const char *text)
{
	struct blob result = {};

	for (const char *at = text; *at;) {
		size_t n = *at == '"' ? string_length(at) : name_length(at) ?: 1;
		AUTO_FREE char *word = format("%.*s", (int)n, at);
		const char *value = word;

		if (*at == '"')
			value = "\"\"";
		else if (after_prefix(word, "__UNIQUE_ID_"))
			value = "__UNIQUE_ID";
		else if (!follows_selector(text, at) && is_temporary(p, word))
			value = map_get(&p->values, word) ?: "?";
		blob_add(&result, value, strlen(value));
		at += n;
	}
	blob_add(&result, "", 1);
	return result.data;
}

/* @text is "TYPE NAME", perhaps with the bounds of an array. */
static void add_local(struct gimple_function *function, char *text)
{
	char *name = strrchr(text, ' ');

	if (!name || after_prefix(text, "static ") || after_prefix(text, "extern "))
		return;
	*name++ = 0;
	name[name_length(name)] = 0;
	if (map_get(&function->locals, name))
		return;
	*map_slot(&function->locals, name) = format("%s", after_prefix(text, "const ") ?: text);
	strings_add(&function->names, name);
}

static void read_parameters(struct gimple_function *function, char *prototype)
{
	AUTO_FREE char *start = format(" %s (", function->name);
	char *rest = strstr(prototype, start);

	if (!rest)
		return;
	rest += strlen(start);
	for (char *each; (each = strsep(&rest, ","));)
		add_local(function, each + strspn(each, " "));
	function->nparameters = function->names.n;
}

static void read_statement(struct parser *p, char *line)
{
	char *equals = strstr(line, " = ") ?: strstr(line, " ={v} "), *target = NULL;
	struct statement *statement;
	size_t n;

	if (equals && !memchr(line, '"', equals - line)) {
		*equals = 0;
		target = line;
		line = strchr(equals + 1, ' ') + 1;
	}
	if (*line == '.' || strstr(line, "{CLOBBER"))
		return;
	statement = APPEND(p->function->statements, p->function->n);
	n = name_length(line);
	if (n && after_prefix(line + n, " (") && !after_prefix(line, "if ") &&
	    !after_prefix(line, "switch ")) {
		line[n] = 0;
		statement->callee = is_temporary(p, line) ? format("?") : format("%s", line);
		line += n + 1;
	}
	statement->value = resolve(p, line);
	if (target && is_temporary(p, target)) {
		char *value =
			format("%s%s", statement->callee ?: "",
			       strlen(statement->value) > VALUE_MAX ? "(?)" : statement->value);

		*APPEND(p->texts.v, p->texts.n) = value;
		*map_slot(&p->values, target) = value;
	} else if (target) {
		statement->target = resolve(p, target);
	}
}

static void parse(struct gimple_function *function)
{
	AUTO_FREE char *text =
		format("%.*s", (int)(function->end - function->text), function->text);
	char *rest = strstr(text, "\n{\n");
	struct parser p = { function };
	bool in_body = false;

	function->text = NULL;
	if (!rest)
		return;
	*rest++ = 0;
	read_parameters(function, strrchr(text, '\n') ?: text);
	for (char *line; (line = strsep(&rest, "\n")) && strcmp(line, "}");) {
		size_t length;

		line += strspn(line, " ");
		length = strlen(line);
		in_body |= !!after_prefix(line, "<bb ");
		if (after_prefix(line, "switch ") && strstr(line, ") <"))
			strstr(line, ") <")[1] = 0;
		else if (length && line[length - 1] == ';')
			line[length - 1] = 0;
		else if (!after_prefix(line, "if "))
			continue;
		if (!in_body)
			add_local(function, strsep(&line, "="));
		else if (!after_prefix(line, "goto ") && *line != '#')
			read_statement(&p, line);
	}
	map_free(&p.values);
	strings_free(&p.texts);
}

void gimple_open(struct gimple *gimple, const struct image *object)
{
	const struct section *sec = object->nsecs ? image_section(object, GIMPLE_SECTION) : NULL;
	const char *at = sec ? sec->data : NULL, *end = at ? at + sec->hdr.sh_size : NULL;

	while (at && (at = memmem(at, end - at, FUNCTION_MARK, strlen(FUNCTION_MARK)))) {
		const char *name = at + strlen(FUNCTION_MARK);
		const char *space = memchr(name, ' ', end - name) ?: end;

		at = memmem(name, end - name, "\n}\n", 3);
		*APPEND(gimple->functions, gimple->n) = (struct gimple_function){
			format("%.*s", (int)(space - name), name), .text = name, .end = at ?: end,
			.size = (at ?: end) - name,
		};
	}
	for (size_t i = 0; i < gimple->n; i++)
		*map_slot(&gimple->named, gimple->functions[i].name) = &gimple->functions[i];
}

void gimple_close(struct gimple *gimple)
{
	while (gimple->n) {
		struct gimple_function *function = &gimple->functions[--gimple->n];

		for_each_statement(statement, function) {
			free(statement->target);
			free(statement->callee);
			free(statement->value);
		}
		for (size_t i = 0; i < function->names.n; i++)
			free(map_get(&function->locals, function->names.v[i]));
		map_free(&function->locals);
		strings_free(&function->names);
		free(function->statements);
		free(function->name);
	}
	free(gimple->functions);
	map_free(&gimple->named);
	*gimple = (struct gimple){};
}

const struct gimple_function *gimple_function(const struct gimple *gimple, const char *name)
{
	struct gimple_function *function = map_get(&gimple->named, name);

	if (function && function->text)
		parse(function);
	return function;
}

size_t gimple_search(const struct gimple *gimple, const char *text,
		     const struct gimple_function ***list)
{
	size_t n = 0;

	for (size_t i = 0; i < gimple->n; i++) {
		const struct gimple_function *function = &gimple->functions[i];

		if (memmem(function->end - function->size, function->size, text, strlen(text)))
			*APPEND(*list, n) = gimple_function(gimple, function->name);
	}
	return n;
}

const char *find_mention(const char *text, const char *name)
{
	bool member = *name == '.';
	size_t length = strlen(name += member);

	for (const char *at = text; at && length && (at = strstr(at, name)); at++)
		if (follows_selector(text, at) == member && !is_name_char(at[length]) &&
		    (at == text || !is_name_char(at[-1])))
			return at;
	return NULL;
}

bool is_address_of(const char *text, const char *at)
{
	while (at > text && (is_name_char(at[-1]) || strchr(".->[]?", at[-1])))
		at--;
	return at > text && at[-1] == '&';
}

/* Skip the brackets, casts and "&" before the first name of @text. */
static const char *first_operand(const char *text)
{
	for (;;) {
		size_t n = *text == '(' ? strcspn(text + 1, "(),") + 1 : 0;

		if (n && after_prefix(text + n, ") "))
			text += n + 2;
		else if (*text && strchr("(&* ", *text))
			text++;
		else
			return text;
	}
}

char *base_of(const char *text)
{
	text = first_operand(text);
	return format("%.*s", (int)name_length(text), text);
}

char *last_name_of(const char *text)
{
	const char *name = first_operand(text), *at = name + name_length(name);
	bool member = false;

	for (int depth = 0; *at && (depth || !strchr(",) ", *at)); at++) {
		depth += !!strchr("([", *at) - !!strchr(")]", *at);
		if (!depth && follows_selector(text, at + 1) && is_name_char(at[1])) {
			name = at + 1;
			member = true;
		}
	}
	return format("%s%.*s", member ? "." : "", (int)name_length(name), name);
}

bool is_allocator(const char *name)
{
	return name &&
	       !fnmatch("*@(alloc|kmemdup|kstrdup|kstrndup|kasprintf)*", name, FNM_EXTMATCH);
}

char *called_by(const struct statement *statement)
{
	const char *value = statement->value;
	size_t n;

	if (statement->callee)
		return format("%s", statement->callee);
	value = first_operand(value);
	n = name_length(value);
	return n && value[n] == '(' ? format("%.*s", (int)n, value) : NULL;
}

bool same_statement(const struct statement *a, const struct statement *b)
{
	return !strcmp(a->value, b->value) && !strcmp(a->target ?: "", b->target ?: "") &&
	       !strcmp(a->callee ?: "", b->callee ?: "");
}
