// SPDX-License-Identifier: GPL-2.0
/* Splitting text into words. */
#include <stdbool.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "tree/words.h"

#define BLANKS " \t\r\n"

const char *split_command(const char *text, struct strings *words)
{
	AUTO_FREE char *word = xzalloc(strcspn(text, "\n") + 1);
	bool begun = false;
	char quote = 0;
	size_t len = 0;

	for (;; text++) {
		bool last = !*text || *text == '\n';

		if (last || (!quote && strchr(" \t;", *text))) {
			word[len] = 0;
			if (begun)
				strings_add(words, word);
			begun = false;
			len = 0;
			if (last || *text == ';')
				return last ? NULL : text + 1;
			continue;
		}
		begun = true;
		if (*text == quote)
			quote = 0;
		else if (!quote && strchr("'\"", *text))
			quote = *text;
		else if (*text == '\\' && quote != '\'' && text[1] && text[1] != '\n' &&
			 (!quote || strchr("\"\\$`", text[1])))
			word[len++] = *++text;
		else
			word[len++] = *text;
	}
}

void split_blanks(const char *text, struct strings *words)
{
	while (*(text += strspn(text, BLANKS))) {
		int len = strcspn(text, BLANKS);

		*APPEND(words->v, words->n) = format("%.*s", len, text);
		text += len;
	}
}
