// SPDX-License-Identifier: GPL-2.0
/* Reading a .config file. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/config.h"

static const struct arch * const arches[] = { &arch_x86_64, &arch_arm64 };

int config_read(struct config *config, const char *path)
{
	*config = (struct config){ .text = file_text(path) };
	if (!config->text)
		return fail(ST_BAD_FILE, "%s: %s", path, strerror(errno));
	for (char *rest = config->text, *line; (line = strsep(&rest, "\n"));) {
		const char *name = after_prefix(strsep(&line, "="), "CONFIG_");

		if (!name || !line)
			continue;
		if (*line == '"' && *++line)
			line[strlen(line) - 1] = 0;
		strings_add(&config->names, name);
		*map_slot(&config->values, name) = line;
	}
	for (size_t i = 0; i < ARRAY_SIZE(arches); i++)
		if (config_has(config, arches[i]->option))
			config->arch = arches[i];
	return ST_OK;
}

void config_free(struct config *config)
{
	map_free(&config->values);
	strings_free(&config->names);
	free(config->text);
	config->text = NULL;
}

const char *config_value(const struct config *config, const char *name)
{
	return map_get(&config->values, name) ?: "";
}

bool config_is_string(const struct config *config, const char *name)
{
	const char *value = map_get(&config->values, name);

	return value && value[-1] == '"';
}
