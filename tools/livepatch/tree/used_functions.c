// SPDX-License-Identifier: GPL-2.0
/*
 * The text is cut into items at file scope. A static function can only be used by its name, unless
 * an attribute keeps it. Every other item counts as used, and so does a static function whose name
 * is a word of an item that is used. After the preprocessor, no name is hidden in a macro.
 */
#include <ctype.h>
#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/text.h"
#include "tree/used_functions.h"

struct word {
	const char *start;
	size_t length;
};

struct item {
	const char *start, *end;
	struct word file;	/* with @line: where the body of a function starts */
	unsigned long line;	/* 0 if it is no function */
	struct word name;
	unsigned int nnames;	/* how many words look like its name */
	bool is_static, kept, used;
	struct item *namesake;
};

struct scanner {
	const char *at;
	struct word file;
	unsigned long line;
	struct item *items;
	size_t n;
};

static bool is_word_char(char c)
{
	return isalnum((unsigned char)c) || c == '_' || c == '$' || c & 0x80;
}

static struct word word_at(const char *start)
{
	const char *end = start;

	while (is_word_char(*end))
		end++;
	return (struct word){ start, end - start };
}

static bool is_one_of(struct word word, const char *list)
{
	for (const char *at = list; (at = memmem(at, strlen(at), word.start, word.length)); at++)
		if (at[-1] == ' ' && at[word.length] == ' ')
			return true;
	return false;
}

/* Skip a line that starts with "#". A line marker is: # LINE "FILE" */
static void read_directive(struct scanner *s)
{
	char *rest;
	unsigned long line = strtoul(s->at + 1, &rest, 10);

	if (s->at[1] == ' ' && after_prefix(rest, " \"")) {
		s->file = (struct word){ rest + 2, strcspn(rest + 2, "\"\n") };
		s->line = line - 1;
	}
	s->at = strchrnul(s->at, '\n');
}

static void skip_quoted(struct scanner *s)
{
	char quote = *s->at++;

	while (*s->at && *s->at != quote && *s->at != '\n')
		s->at += *s->at == '\\' && s->at[1] && s->at[1] != '\n' ? 2 : 1;
	s->at += *s->at == quote;
}

/* Skip white space and directives, and return the next character. */
static char peek(struct scanner *s)
{
	for (;;) {
		if (*s->at == '#')
			read_directive(s);
		else if (isspace((unsigned char)*s->at))
			s->line += *s->at++ == '\n';
		else
			return *s->at;
	}
}

/* Note what a word before the body says about @item. @depth counts the open brackets. */
static void read_head_word(struct scanner *s, struct item *item, struct word word, int depth)
{
	struct scanner ahead = *s;

	item->kept |= is_one_of(word,
				" used __used__ constructor __constructor__ destructor __destructor__ ");
	if (depth)
		return;
	item->is_static |= is_one_of(word, " static ");
	if (peek(&ahead) != '(' ||
	    is_one_of(word, " __attribute__ __attribute typeof __typeof __typeof__ "))
		return;
	ahead.at++;
	/* In "type (*name(void))(int)" the name is not before the first bracket. */
	item->kept |= peek(&ahead) == '*' || *ahead.at == '(';
	item->name = word;
	item->nnames++;
}

/* An item ends with a semicolon, or with a body that follows a closing bracket. */
static void read_item(struct scanner *s, struct item *item)
{
	int depth = 0;
	char c, last = 0;

	item->start = s->at;
	for (; (c = peek(s)); last = c) {
		if (is_word_char(c)) {
			struct word word = word_at(s->at);

			s->at += word.length;
			if (!item->line)
				read_head_word(s, item, word, depth);
			continue;
		}
		if (c == '"' || c == '\'') {
			skip_quoted(s);
			continue;
		}
		s->at++;
		if (c == '{' && !depth && last == ')') {
			item->file = s->file;
			item->line = s->line;
		}
		item->kept |= c == '=' && !depth;
		depth += !!strchr("({[", c) - !!strchr(")}]", c);
		if (depth <= 0 && (c == ';' || (c == '}' && item->line)))
			break;
	}
	item->end = s->at;
}

static bool needs_a_user(const struct item *item)
{
	return item->line && item->is_static && item->nnames == 1 && !item->kept;
}

/* Words in strings count too, as an alias or inline assembly names a function there. */
static void use_words_of(const struct item *item, struct map *unused, struct item ***queue,
			 size_t *n)
{
	for (const char *at = item->start; at < item->end; at++) {
		struct word word = word_at(at);
		AUTO_FREE char *name = word.length ? check_memory(strndup(at, word.length)) : NULL;

		for (struct item *found = name ? map_get(unused, name) : NULL; found && !found->used;
		     found = found->namesake) {
			found->used = true;
			*APPEND(*queue, *n) = found;
		}
		at += word.length;
	}
}

void list_used_functions(const char *text, struct blob *list)
{
	struct scanner s = { text, { "" }, 1 };
	AUTO(map_free) struct map unused = {};
	AUTO_FREE struct item **queue = NULL;
	size_t n = 0;

	while (peek(&s))
		read_item(&s, APPEND(s.items, s.n));
	for (size_t i = 0; i < s.n; i++) {
		struct item *item = &s.items[i];
		AUTO_FREE char *name = NULL;

		if (!needs_a_user(item)) {
			*APPEND(queue, n) = item;
			continue;
		}
		name = format("%.*s", (int)item->name.length, item->name.start);
		item->namesake = map_get(&unused, name);
		*map_slot(&unused, name) = item;
	}
	for (size_t i = 0; i < n; i++) {
		const struct item *item = queue[i];
		AUTO_FREE char *line = format("%lu %.*s\n", item->line, (int)item->file.length,
					      item->file.start);

		if (item->line)
			blob_add(list, line, strlen(line));
		use_words_of(item, &unused, &queue, &n);
	}
	free(s.items);
}
