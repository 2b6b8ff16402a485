// SPDX-License-Identifier: GPL-2.0
/* Turning operands into a module name, or into module parameters. */
#include <string.h>
#include <sys/stat.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/operand.h"
#include "elf/image.h"
#include "elf/parameters.h"
#include "loaded/state.h"

bool is_file_operand(const char *operand)
{
	struct stat st;

	return strpbrk(operand, "/.") && !stat(operand, &st) && S_ISREG(st.st_mode);
}

int patch_name(const char *operand, char **name)
{
	AUTO(image_close) struct image image = {};
	int status;

	if (is_file_operand(operand)) {
		status = image_open(&image, operand, IMAGE_PATCH);
		*name = status ? NULL : format("%s", image.name);
		return status;
	}
	*name = module_name_of(operand);
	if (!is_module_name(*name))
		return fail(ST_NO_PATCH, "'%s' is neither a file nor the name of a patch", operand);
	return ST_OK;
}

int patch_find(const char *operand, char **name)
{
	int status = patch_name(operand, name);

	if (!status && patch_state(*name) == STATE_ABSENT)
		return fail(ST_NO_PATCH, "no patch called %s is loaded", *name);
	return status;
}

int join_parameters(const struct args *args, char **parameters)
{
	AUTO(strings_free) struct strings words = {};

	for (int i = 1; i < args->argc; i++) {
		AUTO_FREE char *quoted = NULL;
		const char *word = args->argv[i], *value = strchr(word, '=');
		size_t quotes = 0;

		if (!value)
			return fail(ST_USAGE,
				    "only one file may be given, and '%s' is not PARAMETER=VALUE",
				    word);
		for (const char *c = word; *c; c++)
			quotes += *c == '"';
		/* An unclosed quote would swallow the parameters that follow. */
		if (quotes % 2 || strpbrk(word, "\n\r"))
			return fail(ST_USAGE, "'%s' has a line break or an open quote", word);
		if (value[strcspn(value, PARAMETER_SPACES)] && !quotes)
			quoted = format("%.*s=\"%s\"", (int)(value - word), word, value + 1);
		strings_add(&words, quoted ?: word);
	}
	*parameters = strings_join(&words, " ");
	return ST_OK;
}
