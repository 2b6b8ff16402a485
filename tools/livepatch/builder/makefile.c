// SPDX-License-Identifier: GPL-2.0
/* A parser for the subset of make's language that kbuild's object lists use. */
#include <ctype.h>
#include <string.h>

#include "base/blob.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "builder/makefile.h"
#include "tree/words.h"

#define BLANKS " \t"
/* A diff is untrusted input, and could nest $(...) deeply enough to overflow the stack. */
#define DEPTH_MAX 32

/* One open ifdef, ifndef, ifeq or ifneq block. */
struct conditional {
	bool on;		/* the current branch may be taken */
	bool taken;		/* this branch, or an earlier one, is certainly taken */
	char *undecided;	/* the block's tests so far that could not be evaluated */
};

struct parser {
	struct makefile *makefile;
	const struct config *config;
	struct conditional *conds;
	size_t nconds;
	bool in_rule, in_define;
};

char *list_stem(const char *variable)
{
	if (strchr(variable, '$') || !(ends_with(variable, "-y") || ends_with(variable, "-m") ||
				       ends_with(variable, "-objs")))
		return NULL;
	return format("%.*s", (int)(strrchr(variable, '-') - variable), variable);
}

/* Return the first character of @stops that is outside brackets, or the end of @text. */
static char *find_outside(const char *text, const char *stops)
{
	for (size_t depth = 0; *text && (depth || !strchr(stops, *text)); text++) {
		if (strchr("({", *text))
			depth++;
		else if (strchr(")}", *text) && depth)
			depth--;
	}
	return (char *)text;
}

static char *trim(char *text)
{
	size_t len = strlen(text);

	while (len && isspace((unsigned char)text[len - 1]))
		text[--len] = 0;
	return text + strspn(text, BLANKS);
}

static bool is_name(const char *text)
{
	while (isalnum((unsigned char)*text) || *text == '_')
		text++;
	return !*text;
}

/*
 * Return the value of $(@inside), or NULL if unknown. References in @inside are already expanded.
 */
static const char *value_of(const struct parser *parser, char *inside)
{
	const char *rest = after_prefix(inside, "CONFIG_");

	if (rest && ends_with(rest, ":m=y")) {
		AUTO_FREE char *name = format("%.*s", (int)strcspn(rest, ":"), rest);

		return !is_name(name) ? NULL : config_has(parser->config, name) ? "y" : "";
	}
	if (rest)
		return is_name(rest) ? config_value(parser->config, rest) : NULL;
	rest = after_prefix(inside, "subst m,y,");
	if (rest && strlen(rest) <= 1 && strchr("my", *rest))
		return *rest ? "y" : "";
	if (!strcmp(inside, "BITS"))
		return "64";
	return strcmp(inside, "SRCARCH") ? NULL : parser->config->arch->name;
}

/* Expand the references in @text whose values are known, and leave the others as they are. */
static char *expand(const struct parser *parser, const char *text, unsigned int depth)
{
	struct blob out = {};

	while (*text) {
		bool opens = text[0] == '$' && (text[1] == '(' || text[1] == '{');
		const char *end = opens && depth < DEPTH_MAX ? find_outside(text + 2, ")}") : text;
		AUTO_FREE char *raw = NULL, *inside = NULL, *value = NULL;
		const char *known;

		if (end == text || !*end) {
			size_t len = end == text ? 1 + !!after_prefix(text, "$$") : strlen(text);

			blob_add(&out, text, len);
			text += len;
			continue;
		}
		raw = format("%.*s", (int)(end - text - 2), text + 2);
		inside = expand(parser, raw, depth + 1);
		known = value_of(parser, inside);
		value = known ? format("%s", known) : format("$(%s)", inside);
		blob_add(&out, value, strlen(value));
		text = end + 1;
	}
	blob_add(&out, "", 1);
	return out.data;
}

static bool is_on(const struct parser *parser)
{
	for (size_t i = 0; i < parser->nconds; i++)
		if (!parser->conds[i].on)
			return false;
	return true;
}

static char *condition_of(const struct parser *parser)
{
	AUTO(strings_free) struct strings undecided = {};

	for (size_t i = 0; i < parser->nconds; i++)
		strings_add(&undecided, parser->conds[i].undecided);
	return strings_join(&undecided, "");
}

static void add_clause(struct parser *parser, const char *variable, const char *word)
{
	*APPEND(parser->makefile->v, parser->makefile->n) = (struct clause){
		format("%s", variable), format("%s", word), condition_of(parser),
		is_on(parser) && !ends_with(variable, "-"),
	};
}

static void add_line(struct parser *parser, const char *line)
{
	AUTO(strings_free) struct strings words = {};
	AUTO_FREE char *text = NULL;

	split_blanks(line, &words);
	text = strings_join(&words, " ");
	if (*text)
		add_clause(parser, "", text);
}

/* If @line starts with @keyword, return the text after it and its blanks; else NULL. */
static char *after_keyword(const char *line, const char *keyword)
{
	const char *rest = after_prefix(line, keyword);

	return rest && strchr(BLANKS "(", *rest) ? (char *)rest + strspn(rest, BLANKS) : NULL;
}

enum truth { IS_FALSE, IS_TRUE, IS_UNKNOWN, IS_NO_TEST };

static enum truth evaluate(const struct parser *parser, const char *line)
{
	const char *name = after_keyword(line, "ifdef") ?: after_keyword(line, "ifndef");
	const char *pair = after_keyword(line, "ifeq") ?: after_keyword(line, "ifneq");
	AUTO_FREE char *copy = NULL;
	bool negated, holds;
	char *comma, *end;

	if (!name && !pair)
		return IS_NO_TEST;
	negated = line[2] == 'n';
	if (name) {
		name = after_prefix(name, "CONFIG_");
		if (!name || !is_name(name))
			return IS_UNKNOWN;
		holds = config_has(parser->config, name);
	} else {
		if (*pair != '(' || strchr(pair, '$'))
			return IS_UNKNOWN;
		copy = format("%s", pair + 1);
		comma = find_outside(copy, ",");
		end = find_outside(copy, ")");
		if (!*end || comma > end)
			return IS_UNKNOWN;
		*comma = 0;
		*end = 0;
		holds = !strcmp(trim(copy), trim(comma + 1));
	}
	return holds != negated ? IS_TRUE : IS_FALSE;
}

static void enter_branch(struct conditional *cond, enum truth truth, const char *line)
{
	char *undecided = cond->undecided;

	cond->on = !cond->taken && truth != IS_FALSE;
	cond->taken |= truth == IS_TRUE;
	if (cond->on && (truth == IS_UNKNOWN || *undecided)) {
		cond->undecided = format("%s%s;", undecided, line);
		free(undecided);
	}
}

static bool parse_conditional(struct parser *parser, const char *line)
{
	const char *rest = after_keyword(line, "else");
	enum truth truth = evaluate(parser, rest ?: line);

	if (!rest && truth != IS_NO_TEST)
		APPEND(parser->conds, parser->nconds)->undecided = format("%s", "");
	if (!parser->nconds)
		return false;
	if (after_keyword(line, "endif"))
		free(parser->conds[--parser->nconds].undecided);
	else if (rest || truth != IS_NO_TEST)
		enter_branch(&parser->conds[parser->nconds - 1],
			     truth == IS_NO_TEST ? IS_TRUE : truth, line);
	else
		return false;
	return true;
}

/*
 * An object list starts out empty, so "=" differs from "+=" only by discarding earlier words. Any
 * other variable may have an inherited value, so its operator is recorded as a clause too.
 */
static void assign(struct parser *parser, const char *variable, const char *operator, char *value)
{
	AUTO_FREE char *condition = condition_of(parser);
	AUTO_FREE char *stem = list_stem(variable);
	struct makefile *makefile = parser->makefile;

	if (stem && !*condition && strchr(":=", *operator) && !strchr(value, '$')) {
		for (size_t i = 0; is_on(parser) && i < makefile->n; i++)
			if (!strcmp(makefile->v[i].variable, variable))
				makefile->v[i].on = false;
	} else if (*operator != '+') {
		add_clause(parser, variable, operator);
	}
	while (*(value += strspn(value, BLANKS))) {
		char *end = find_outside(value, BLANKS);
		AUTO_FREE char *word = format("%.*s", (int)(end - value), value);

		add_clause(parser, variable, word);
		value = end;
	}
}

static void parse_statement(struct parser *parser, char *line)
{
	char *start = find_outside(line, ":="), *equals = start + strspn(start, ":");
	AUTO_FREE char *operator = NULL;

	if (*equals != '=') {
		parser->in_rule = *start;
		add_line(parser, line);
		return;
	}
	if (start == equals && start > line && strchr("+?!", start[-1]))
		start--;
	operator = format("%.*s", (int)(equals + 1 - start), start);
	*start = 0;
	parser->in_rule = false;
	assign(parser, trim(line), operator, equals + 1);
}

static void parse_line(struct parser *parser, char *raw)
{
	bool is_text = parser->in_define || (parser->in_rule && *raw == '\t');
	AUTO_FREE char *expanded = NULL;
	char *line, *hash = raw;

	while (!is_text && *(hash = find_outside(hash, "#")) && hash > raw && hash[-1] == '\\')
		hash++;
	if (!is_text)
		*hash = 0;
	expanded = expand(parser, raw, 0);
	line = trim(expanded);
	if (is_text || after_keyword(line, "define")) {
		parser->in_define = is_text ? parser->in_define && !after_keyword(line, "endef") :
					      true;
		add_line(parser, line);
	} else if (*line && !parse_conditional(parser, line)) {
		parse_statement(parser, line);
	}
}

void makefile_parse(struct makefile *makefile, const struct config *config, const char *text,
		    size_t size)
{
	struct parser parser = { makefile, config };
	AUTO_FREE char *copy = xzalloc(size + 1);

	for (size_t i = 0; i < size; i++)
		copy[i] = text[i] ?: ' ';
	for (char *at = copy; (at = strchr(at, '\\')) && at[1]; at += 2)
		if (at[1] == '\n')
			memset(at, ' ', 2);
	for (char *rest = copy, *line; (line = strsep(&rest, "\n"));)
		parse_line(&parser, line);
	while (parser.nconds) {
		free(parser.conds[--parser.nconds].undecided);
		add_clause(&parser, "", "a conditional with no endif");
	}
	free(parser.conds);
}

void makefile_free(struct makefile *makefile)
{
	for (size_t i = 0; i < makefile->n; i++) {
		free(makefile->v[i].variable);
		free(makefile->v[i].word);
		free(makefile->v[i].condition);
	}
	free(makefile->v);
	*makefile = (struct makefile){};
}
