// SPDX-License-Identifier: GPL-2.0
/* The klpctl that is run is the one beside this program. */
#include <stdarg.h>
#include <string.h>

#include "base/memory.h"
#include "base/run.h"
#include "base/text.h"
#include "catchup/klpctl.h"

static void start_command(struct strings *argv)
{
	*APPEND(argv->v, argv->n) = program_beside("klpctl") ?: format("klpctl");
}

int run_klpctl(int out, ...)
{
	AUTO(strings_free) struct strings argv = {};
	va_list words;

	start_command(&argv);
	va_start(words, out);
	for (const char *word; (word = va_arg(words, const char *));)
		strings_add(&argv, word);
	va_end(words);
	fflush(NULL);
	return run_to(&argv, NULL, out, NULL);
}

json_t *ask_klpctl(const char *command, const char *file)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob errors = {}, text = {};

	start_command(&argv);
	strings_add(&argv, command);
	strings_add(&argv, "--json");
	strings_add(&argv, "--");
	if (file)
		strings_add(&argv, file);
	return run_apart(&argv, NULL, &text, &errors) ? NULL :
	       json_loadb(text.data, text.size, 0, NULL);
}

const char *member_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

bool is_in_force(const json_t *patch)
{
	const char *state = member_text(patch, "state");

	return !strcmp(state, "enabled") || !strcmp(state, "enabling") ||
	       !strcmp(state, "disabling");
}
