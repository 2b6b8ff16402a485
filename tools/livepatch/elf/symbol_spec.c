// SPDX-License-Identifier: GPL-2.0
/* Parse the three forms in which a patch can name a kernel symbol. */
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

bool symbol_spec_parse(struct symbol_spec *spec, const char *symbol)
{
	char *rest;

	*spec = (struct symbol_spec){ .buffer = format("%s", symbol) };
	rest = (char *)after_prefix(spec->buffer, ".klp.sym.");
	if (rest) {
		spec->object = strsep(&rest, ".");
		spec->name = strsep(&rest, ",");
		return rest && *spec->name && is_module_name(spec->object) &&
		       parse_number(rest, &spec->sympos);
	}
	rest = (char *)after_prefix(spec->buffer, "klp$");
	if (!rest) {
		spec->name = spec->buffer;
		return true;
	}
	spec->object = strsep(&rest, "$");
	spec->file = strsep(&rest, "$");
	spec->name = rest;
	if (rest && parse_number(spec->file, &spec->sympos))
		spec->file = NULL;
	return rest && *rest && is_module_name(spec->object);
}

void symbol_spec_free(struct symbol_spec *spec)
{
	free(spec->buffer);
}
