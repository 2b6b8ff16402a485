// SPDX-License-Identifier: GPL-2.0
/* Taking the names of symbols apart. */
#include <stdlib.h>
#include <string.h>

#include "base/modname.h"
#include "base/text.h"
#include "elf/symbol_spec.h"

static bool parse_number(const char *text, unsigned long *number)
{
	if (!*text || strlen(text) > 9 || text[strspn(text, "0123456789")])
		return false;
	*number = strtoul(text, NULL, 10);
	return true;
}

bool wanted_parse(struct wanted *wanted, const char *symbol)
{
	char *rest;

	*wanted = (struct wanted){ .buffer = format("%s", symbol) };
	rest = (char *)after_prefix(wanted->buffer, ".klp.sym.");
	if (rest) {
		wanted->object = strsep(&rest, ".");
		wanted->name = strsep(&rest, ",");
		return rest && *wanted->name && is_module_name(wanted->object) &&
		       parse_number(rest, &wanted->sympos);
	}
	rest = (char *)after_prefix(wanted->buffer, "klp$");
	if (!rest) {
		wanted->name = wanted->buffer;
		return true;
	}
	wanted->object = strsep(&rest, "$");
	wanted->file = strsep(&rest, "$");
	wanted->name = rest;
	if (rest && parse_number(wanted->file, &wanted->sympos))
		wanted->file = NULL;
	return rest && *rest && is_module_name(wanted->object);
}

void wanted_free(struct wanted *wanted)
{
	free(wanted->buffer);
}
