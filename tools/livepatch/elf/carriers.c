// SPDX-License-Identifier: GPL-2.0
/* Search the lists in a patch's description. Their words are separated by single spaces. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "elf/carriers.h"

/* True if a word of @list, which may be NULL, is @text; or with @prefix, starts with @text. */
static bool has_word(const char *list, const char *text, bool prefix)
{
	size_t len = strlen(text);

	for (const char *at = list; at && (at = strstr(at, text)); at++)
		if ((at == list || at[-1] == ' ') && (prefix || !at[len] || at[len] == ' '))
			return true;
	return false;
}

const char *carriers_of(const struct about *about, const char *cve)
{
	for (size_t i = 0; cve && i < about->carriers.n; i++) {
		const char *rest = after_prefix(about->carriers.v[i], cve);

		if (rest && *rest == ' ')
			return rest + 1;
	}
	return NULL;
}

static bool carries(const struct about *about, const char *cve, const char *text, bool prefix)
{
	const char *list = carriers_of(about, cve);

	return !list || has_word(list, text, prefix) ||
	       has_word(carriers_of(about, EVERY_CVE), text, prefix);
}

bool object_carries(const struct about *about, const char *cve, const char *object)
{
	AUTO_FREE char *function = format(FUNCTION_WORD "%s:", object);
	AUTO_FREE char *symbol = format(SYMBOL_WORD "%s:", object);

	return carries(about, cve, function, true) || carries(about, cve, symbol, true);
}

bool function_carries(const struct about *about, const char *cve, const char *object,
		      const char *function)
{
	AUTO_FREE char *word = format(FUNCTION_WORD "%s:%s", object, function);

	return carries(about, cve, word, false);
}

static char *find_undone_in(const char *list, const struct about *upper)
{
	AUTO_FREE char *words = list && upper->builds_on ? format("%s", list) : NULL;

	for (char *rest = words, *word; (word = strsep(&rest, " "));) {
		const char *source = after_prefix(word, SOURCE_WORD);

		if (source && has_word(upper->builds_on, word, false))
			return format("%.*s", (int)strcspn(source, ":"), source);
		if (after_prefix(word, SYMBOL_WORD) && has_word(upper->builds_on, word, false))
			return format("%s", strrchr(word, ':') + 1);
	}
	return NULL;
}

char *find_undone(const struct about *about, const char *cve, const struct about *upper)
{
	const char *list = carriers_of(about, cve);

	if (!list)
		return find_undone_in(about->changes, upper);
	return find_undone_in(list, upper) ?: find_undone_in(carriers_of(about, EVERY_CVE), upper);
}

char *find_undone_function(const struct about *about, const char *function,
			   const struct about *upper)
{
	int len = strcspn(function, ".,");
	AUTO_FREE char *word = format(SOURCE_WORD "%.*s:", len, function);

	if (about->changes || !has_word(upper->builds_on, word, true))
		return NULL;
	return format("%.*s", len, function);
}
