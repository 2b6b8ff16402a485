// SPDX-License-Identifier: GPL-2.0
/* "git mailinfo" would drop the prefixes, but they say which mails make up a series. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "diff/subject.h"

/* Read the words between one pair of brackets. */
static void parse_tag(const char *tag, size_t size, struct envelope *envelope)
{
	AUTO_FREE char *copy = check_memory(strndup(tag, size));

	for (char *rest = copy, *word; (word = strsep(&rest, " \t,"));) {
		unsigned int part, parts;
		int end = 0;

		if (!strncasecmp(word, "PATCH", strlen("PATCH")))
			word += strlen("PATCH");
		if (tolower((unsigned char)*word) == 'v' && isdigit((unsigned char)word[1]))
			envelope->version = strtoul(word + 1, NULL, 10);
		if (!word[strspn(word, "0123456789/")] &&
		    sscanf(word, "%5u/%5u%n", &part, &parts, &end) == 2 && !word[end] &&
		    part <= parts) {
			envelope->part = part;
			envelope->parts = parts;
		}
	}
}

static const char *parse_prefixes(const char *subject, struct envelope *envelope)
{
	for (;;) {
		const char *end;

		subject += strspn(subject, " \t");
		end = *subject == '[' ? strchr(subject, ']') : NULL;
		if (end) {
			parse_tag(subject + 1, end - subject - 1, envelope);
			subject = end + 1;
		} else if (!strncasecmp(subject, "Re:", 3) || after_prefix(subject, "AW:")) {
			envelope->reply = true;
			subject += 3;
		} else {
			return subject;
		}
	}
}

char *parse_subject(const char *subject, struct envelope *envelope)
{
	char *plain = xzalloc(strlen(subject) + 1), *out = plain;

	envelope->version = 1;
	subject = parse_prefixes(subject, envelope);
	/* A reply repeats the number of the mail that it answers. */
	if (envelope->reply)
		envelope->parts = 0;
	for (; *subject; subject++)
		if (!isspace((unsigned char)*subject))
			*out++ = *subject;
		else if (out > plain && subject[1] && !isspace((unsigned char)subject[1]))
			*out++ = ' ';
	if (*plain)
		return plain;
	free(plain);
	return NULL;
}
