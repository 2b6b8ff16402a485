// SPDX-License-Identifier: GPL-2.0
/*
 * The header is read without the preprocessor, whose macros differ from unit to unit. Only a few
 * plain forms are recognised. Anything else stays in the text, which costs time but is safe. If
 * what looks like the name is a macro, then every unit that could expand it reads its definition,
 * and so counts as using that name.
 */
#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/text.h"
#include "builder/declarations.h"

/* A directive, or a declaration or definition at file scope with any directives inside it. */
struct item {
	size_t start, end;
	char *text;	/* with one space for each run of comments and white space */
};

struct items {
	struct item *v;
	size_t n;
};

static void items_free(struct items *items)
{
	while (items->n)
		free(items->v[--items->n].text);
	free(items->v);
}

static bool is_word_char(char c)
{
	return (isascii(c) && isalnum(c)) || c == '_';
}

bool has_word(const char *text, size_t size, const char *word)
{
	const char *end = text + size;
	size_t length = strlen(word);

	for (const char *at = text; size && length && (at = memmem(at, end - at, word, length));
	     at++)
		if ((at == text || !is_word_char(at[-1])) &&
		    (at + length == end || !is_word_char(at[length])))
			return true;
	return false;
}

/* Return the length of the comment or white space at @at; or 0. */
static size_t blank_length(const char *at)
{
	const char *end = at;

	if (after_prefix(at, "/*")) {
		end = strstr(at + 2, "*/");
		return end ? (size_t)(end + 2 - at) : strlen(at);
	}
	if (!after_prefix(at, "//"))
		return *at && strchr(" \t\r\n\f", *at);
	while (*end && *end != '\n')
		end += after_prefix(end, "\\\n") ? 2 : 1;
	return end - at;
}

/* Return the length of the literal or escape at @at, or else 1. */
static size_t token_length(const char *at)
{
	size_t n = 1;

	if (*at == '\\' && at[1])
		return 2;
	if (*at != '"' && *at != '\'')
		return 1;
	while (at[n] && at[n] != '\n' && at[n] != *at)
		n += at[n] == '\\' && at[n + 1] ? 2 : 1;
	return n + (at[n] == *at);
}

/*
 * Read the item at @at, and return its end. If the branches of an #if leave the brackets
 * unbalanced, the item takes the rest of the file.
 */
static const char *read_item(const char *at, struct blob *text)
{
	bool alone = *at == '#', directive = false, is_body = false, lost = false;
	char last = 0;
	int depth = 0;

	while (*at) {
		size_t n = blank_length(at);
		char c = *at;

		if (directive && c == '\n') {
			blob_add(text, at++, 1);
			directive = false;
			if (alone)
				break;
			continue;
		}
		if (n) {
			at += n;
			if (!blank_length(at) && *at)
				blob_add(text, " ", 1);
			continue;
		}
		n = token_length(at);
		blob_add(text, at, n);
		at += n;
		directive |= c == '#';
		if (directive)
			continue;
		if (c == '{' && !depth)
			is_body = last == ')';
		depth += !!strchr("({[", c) - !!strchr(")}]", c);
		lost |= depth < 0;
		last = c;
		if (!depth && !lost && (c == ';' || (c == '}' && is_body)))
			break;
	}
	blob_add(text, "", 1);
	return at;
}

static void split_items(const struct blob *file, struct items *items)
{
	AUTO_FREE char *copy = format("%.*s", (int)file->size, file->data ?: "");

	for (const char *at = copy; *at;) {
		const char *start = at;
		struct blob text = {};

		at += blank_length(at);
		if (at > start)
			continue;
		at = read_item(at, &text);
		*APPEND(items->v, items->n) = (struct item){ start - copy, at - copy, text.data };
	}
}

static bool matches(const char *pattern, const char *text)
{
	return !fnmatch(pattern, text, FNM_EXTMATCH);
}

/* Return what follows the brackets that open at @at. */
static const char *skip_group(const char *at)
{
	int depth = 0;

	do {
		depth += !!strchr("({[", *at) - !!strchr(")}]", *at);
		at += token_length(at);
	} while (*at && depth);
	return at;
}

/* True for the kernel's macros that only give a declaration an attribute. */
static bool is_annotation(const char *word)
{
	return matches("__@(printf|scanf|acquires|releases|must_hold|cond_acquires)", word) ||
	       matches("__@(must_check|cold|pure|attribute_const__|malloc|alloc_size)", word) ||
	       matches("__@(noreturn|init|initdata|read_mostly|ro_after_init)", word);
}

/* Return the name in a prototype, an extern variable or a static inline function; or NULL. */
static char *declared_name(const char *text)
{
	bool is_extern = after_prefix(text, "extern "), is_inline = false;
	bool is_function = false, complete = false;
	AUTO(strings_free) struct strings words = {};
	const char *at = text;

	while (*at && *at != ';' && *at != '{') {
		const char *start = at;
		AUTO_FREE char *word = NULL;

		while (is_word_char(*at))
			at++;
		word = format("%.*s", (int)(at - start), start);
		is_inline |= matches("?(__always_)inline", word);
		if (is_annotation(word)) {
			at = *at == '(' ? skip_group(at) : at;
		} else if (*word && !complete) {
			strings_add(&words, word);
		} else if (!*word && (*at == ' ' || (*at == '*' && !complete))) {
			at++;
		} else if (!*word && (*at == '(' ? !complete : *at == '[' && !is_function)) {
			is_function = *at == '(';
			complete = true;
			at = skip_group(at);
		} else {
			return NULL;
		}
	}
	if (words.n < 2 || matches("@(struct|union|enum)", words.v[words.n - 2]) ||
	    strings_have(&words, "typedef"))
		return NULL;
	if (*at == '{')
		complete = is_function && is_inline && after_prefix(text, "static ") &&
			   !*skip_group(at);
	else
		complete = *at && (is_function || is_extern);
	return complete ? format("%s", words.v[words.n - 1]) : NULL;
}

/* True for a type with no variable. If its names clash with a unit's, that does not compile. */
static bool is_type(const char *text)
{
	const char *at = after_prefix(text, "struct ") ?: after_prefix(text, "union ") ?:
			 after_prefix(text, "enum ");

	if (!at)
		return false;
	while (is_word_char(*at))
		at++;
	at += *at == ' ';
	return *at == '{' ? matches("?( __packed);", skip_group(at)) : !strcmp(at, ";");
}

/* Return the name in the kernel's forms of an extern variable; or NULL. */
static char *name_in_macro(const char *text)
{
	const char *end = strrchr(text, ')'), *start = end;

	if (!matches("DECLARE_@(STATIC_KEY_FALSE|STATIC_KEY_TRUE|PER_CPU)(*);", text) ||
	    skip_group(strchr(text, '(')) != end + 1)
		return NULL;
	while (is_word_char(start[-1]))
		start--;
	return start < end && strchr("(, ", start[-1]) ? format("%.*s", (int)(end - start), start) :
							 NULL;
}

/* Return the word after @prefix at the start of @text; or NULL. */
static char *word_after(const char *text, const char *prefix)
{
	const char *start = after_prefix(text, prefix), *end = start;

	while (end && is_word_char(*end))
		end++;
	return end > start ? format("%.*s", (int)(end - start), start) : NULL;
}

/* True for a static function that affects nothing but the code which refers to it. */
static bool is_static_function(const char *text)
{
	return matches("static *\\)?( ){*}", text) &&
	       !matches("*@(#?( )@(define|undef|include|pragma)|used|section|constructor)*", text);
}

/* A header with neither a guard nor a function may be a list that is included in a structure. */
static bool is_at_file_scope(const struct items *items)
{
	for (size_t i = 0; i < items->n; i++)
		if (i ? is_static_function(items->v[i].text) :
			!!after_prefix(items->v->text, "#ifndef "))
			return true;
	return false;
}

static unsigned long line_at(const struct blob *text, size_t offset)
{
	unsigned long line = 1;

	for (size_t i = 0; i < offset; i++)
		line += text->data[i] == '\n';
	return line;
}

/* Record an item that only the old header has. Returns false if it is of no known form. */
static bool add_old_item(const struct change *header, const struct item *item,
			 struct header_change *change)
{
	AUTO_FREE char *tag = word_after(item->text, "struct ") ?: word_after(item->text, "union ");
	AUTO_FREE char *name = declared_name(item->text);

	if (is_static_function(item->text)) {
		*APPEND(change->functions, change->nfunctions) = (struct definition_lines){
			header->path, line_at(&header->before, item->start),
			line_at(&header->before, item->end),
		};
		return true;
	}
	if (name && !after_prefix(item->text, "static ")) {
		strings_add(&change->symbols, name);
		return true;
	}
	if (tag && strchr(item->text, '{'))
		strings_add(&change->types, tag);
	return false;
}

/* The same for an item that only the new header has. @gone has the text of the old ones. */
static bool add_new_item(const struct change *header, const struct item *item,
			 const struct strings *gone, struct header_change *change)
{
	AUTO_FREE char *macro = word_after(item->text, "#define ");
	AUTO_FREE char *name = name_in_macro(item->text) ?: declared_name(item->text);
	const char *word = macro ?: name;
	bool plain = macro || is_static_function(item->text) || !strchr(item->text, '\n');

	if (!word || !plain)
		return plain && is_type(item->text);
	if (!has_word(header->before.data, header->before.size, word)) {
		strings_add(&change->names, word);
		change->has_macro |= !!macro;
		return true;
	}
	for (size_t i = 0; name && i < gone->n; i++) {
		AUTO_FREE char *old = declared_name(gone->v[i]);

		if (old && !strcmp(old, name))
			return true;
	}
	return false;
}

/* Add to @common the text of each of @items that @other has too, and the rest to @own. */
static void separate_items(const struct items *items, const struct items *other,
			   struct blob *common, struct items *own)
{
	AUTO(map_free) struct map texts = {};

	for (size_t i = 0; i < other->n; i++)
		*map_slot(&texts, other->v[i].text) = &texts;
	for (const struct item *item = items->v; item && item < items->v + items->n; item++) {
		if (map_get(&texts, item->text))
			blob_add(common, item->text, strlen(item->text) + 1);
		else
			*APPEND(own->v, own->n) =
				(struct item){ item->start, item->end, format("%s", item->text) };
	}
}

void describe_header_change(const struct change *header, struct header_change *change)
{
	AUTO(items_free) struct items before = {}, after = {}, old = {}, new = {};
	AUTO(blob_free) struct blob old_rest = {}, new_rest = {};
	AUTO(strings_free) struct strings gone = {};

	split_items(&header->before, &before);
	split_items(&header->after, &after);
	separate_items(&before, &after, &old_rest, &old);
	separate_items(&after, &before, &new_rest, &new);
	change->is_complete = is_at_file_scope(&before) && old_rest.size == new_rest.size &&
			      old_rest.size && !memcmp(old_rest.data, new_rest.data, old_rest.size);
	for (size_t i = 0; i < old.n; i++) {
		change->is_complete &= add_old_item(header, &old.v[i], change);
		strings_add(&gone, old.v[i].text);
	}
	for (size_t i = 0; i < new.n; i++)
		change->is_complete &= add_new_item(header, &new.v[i], &gone, change);
}

void header_change_free(struct header_change *change)
{
	strings_free(&change->names);
	strings_free(&change->symbols);
	strings_free(&change->types);
	free(change->functions);
}

static bool remove_item(const struct change *header, const struct item *item, struct blob *rest,
			struct strings *names)
{
	AUTO_FREE char *name = name_in_macro(item->text) ?: declared_name(item->text);

	/* Only a directive or an escaped newline leaves a newline in the text. */
	if (strchr(item->text, '\n'))
		return false;
	if (name ? has_word(header->before.data, header->before.size, name) : !is_type(item->text))
		return false;
	if (name)
		strings_add(names, name);
	for (size_t i = item->start; i < item->end; i++)
		if (rest->data[i] != '\n')
			rest->data[i] = ' ';
	return true;
}

bool remove_new_declarations(const struct change *header, struct blob *rest, struct strings *names)
{
	AUTO(items_free) struct items before = {}, after = {};
	AUTO(map_free) struct map old = {};
	bool same = true, at_file_scope;
	size_t n = 0;

	blob_add(rest, header->after.data, header->after.size);
	split_items(&header->before, &before);
	split_items(&header->after, &after);
	at_file_scope = is_at_file_scope(&before);
	for (size_t i = 0; i < before.n; i++)
		*map_slot(&old, before.v[i].text) = &old;
	for (const struct item *item = after.v; item < after.v + after.n; item++) {
		if (at_file_scope && !map_get(&old, item->text) &&
		    remove_item(header, item, rest, names))
			continue;
		same = same && n < before.n && !strcmp(item->text, before.v[n++].text);
	}
	return same && n == before.n;
}
