/* SPDX-License-Identifier: GPL-2.0 */
/* A kernel's configuration. */
#ifndef KLPCTL_TREE_CONFIG_H
#define KLPCTL_TREE_CONFIG_H

#include <stdbool.h>

#include "arch/arch.h"
#include "base/map.h"
#include "base/strings.h"

struct config {
	char *text;
	struct strings names;		/* of the options that are set, without "CONFIG_" */
	struct map values;
	const struct arch *arch;	/* NULL if the builder does not support it */
};

/* The caller must call config_free() even after a failure. */
int config_read(struct config *config, const char *path);
void config_free(struct config *config);
/* Return the value without its quotes, or "" if the option is not set. */
const char *config_value(const struct config *config, const char *name);
bool config_is_string(const struct config *config, const char *name);

static inline bool config_has(const struct config *config, const char *name)
{
	return *config_value(config, name);
}

#endif
