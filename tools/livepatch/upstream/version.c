// SPDX-License-Identifier: GPL-2.0
/* Parsing and comparing versions. A part that is left out is 0. */
#include <fnmatch.h>
#include <limits.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "upstream/version.h"

#define DIGITS_MAX 9

/* Read up to @most parts, and return what follows them; or NULL if there is none. */
static const char *read_parts(const char *text, size_t most, struct linux_version *version)
{
	*version = (struct linux_version){};
	for (size_t i = 0;; i++, text++) {
		size_t digits = strspn(text, "0123456789");

		if (!strcmp(text, "*")) {
			while (i < ARRAY_SIZE(version->part))
				version->part[i++] = ULONG_MAX;
			return "";
		}
		if (!digits || digits > DIGITS_MAX)
			return NULL;
		version->part[i] = strtoul(text, NULL, 10);
		text += digits;
		if (*text != '.' || i + 1 == most)
			return text;
	}
}

bool version_parse(const char *text, struct linux_version *version)
{
	const char *rest = read_parts(text, ARRAY_SIZE(version->part), version);

	return rest && (!*rest || !fnmatch("-rc[0-9]?([0-9])", rest, FNM_EXTMATCH));
}

bool version_of_release(const char *release, struct linux_version *version)
{
	return !strchr(release, '*') && read_parts(release, 3, version);
}

bool version_of_tag(const char *tag, struct linux_version *version)
{
	const char *rest = read_parts(tag + (*tag == 'v'), 3, version);

	return rest && !*rest && strchr(tag, '.') && !strchr(tag, '*');
}

int version_compare(const struct linux_version *a, const struct linux_version *b)
{
	for (size_t i = 0; i < ARRAY_SIZE(a->part); i++)
		if (a->part[i] != b->part[i])
			return a->part[i] < b->part[i] ? -1 : 1;
	return 0;
}

bool same_branch(const struct linux_version *a, const struct linux_version *b)
{
	return a->part[0] == b->part[0] && a->part[1] == b->part[1];
}

char *version_text(const struct linux_version *version)
{
	const unsigned long *part = version->part;

	return part[2] ? format("%lu.%lu.%lu", part[0], part[1], part[2]) :
			 format("%lu.%lu", part[0], part[1]);
}
