// SPDX-License-Identifier: GPL-2.0
/* Normalising and validating module names. */
#include <string.h>

#include "base/macros.h"
#include "base/modname.h"
#include "base/text.h"

/* The kernel's MODULE_NAME_LEN, without the terminating NUL. */
#define MODULE_NAME_MAX 55

char *module_name_of(const char *path)
{
	static const char * const suffixes[] = { ".ko", ".ko.xz", ".ko.zst", ".ko.gz" };
	char *name = format("%s", basename(path));
	size_t len = strlen(name);

	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		size_t n = strlen(suffixes[i]);

		if (len > n && !strcmp(name + len - n, suffixes[i]))
			name[len - n] = 0;
	}
	for (char *c = name; (c = strchr(c, '-'));)
		*c = '_';
	return name;
}

bool is_module_name(const char *name)
{
	if (!*name || *name == '.' || strlen(name) > MODULE_NAME_MAX)
		return false;
	for (; *name; name++)
		if (*name <= ' ' || *name > '~' || *name == '/')
			return false;
	return true;
}
