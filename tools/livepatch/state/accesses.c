// SPDX-License-Identifier: GPL-2.0
/* A call that gets the address may set the value, unless the callee's name says otherwise. */
#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "state/accesses.h"

/* Locks, lists and the like are valid as they are initialised, and any user may change them. */
#define SELF_CONTAINED	"*@(lock|list|work|timer|wait|wake|down|up_|mutex|static_key|ida_|xa_|" \
			"sanitizer|object_size|constant_p|ratelimit|instrument|once_done|once_start)*"

static bool matches(const char *pattern, const char *text)
{
	return !fnmatch(pattern, text, FNM_EXTMATCH);
}

static unsigned int accesses_of_call(const struct statement *s, const char *at)
{
	const char *callee = s->callee;

	if (matches("*(_|builtin_)@(memcpy|memmove|kmemdup)*", callee) &&
	    (strstr(callee, "dup") || memchr(s->value, ',', at - s->value)))
		return ACCESS_READ | ACCESS_COPY;
	if (matches("*_@(inc|add)?(_*)", callee) && !strstr(callee, "list"))
		return ACCESS_INCREASE;
	if (matches("*_@(dec|sub)?(_*)", callee))
		return ACCESS_DECREASE;
	if (matches(SELF_CONTAINED, callee))
		return 0;
	if (matches("*@(set|clear)_bit*", callee))
		return ACCESS_SET | ACCESS_FLAG;
	if (matches("*@(read|test_bit|hash|cmp|print|seq_|_to_user)*", callee))
		return ACCESS_READ;
	return ACCESS_SET;
}

unsigned int accesses_of(const struct statement *s, const char *name)
{
	const char *at = find_mention(s->value, name);
	AUTO_FREE char *assigned = s->target ? last_name_of(s->target) : NULL;
	const char *in_target = find_mention(s->target, name);

	/* In "name->other = 1", the value of name is only read. */
	if (in_target && !strstr(in_target, "->")) {
		if (at && matches("* + -*", at))
			return ACCESS_DECREASE;
		/* An unsigned number is decreased by adding a very large one. */
		if (at && matches("* + +([0-9])", at))
			return strlen(strrchr(at, ' ')) > 10 ? ACCESS_DECREASE : ACCESS_INCREASE;
		if (at && (strstr(at, " + ") || strstr(at, " - ")))
			return strstr(at, " + ") ? ACCESS_INCREASE : ACCESS_DECREASE;
		return ACCESS_SET | (at || isdigit((unsigned char)*s->value) ? ACCESS_FLAG : 0);
	}
	if (!at)
		return in_target ? ACCESS_READ : 0;
	/* READ_ONCE() reads through a cast of the address. */
	if (!is_address_of(s->value, at) || strstr(s->value, "MEM"))
		return ACCESS_READ | (assigned && *assigned == '.' && !s->callee ? ACCESS_COPY : 0);
	return s->callee ? accesses_of_call(s, at) : 0;
}
