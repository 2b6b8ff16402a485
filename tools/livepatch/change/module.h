/* SPDX-License-Identifier: GPL-2.0 */
/* Patches' modules, into the kernel and out. Neither waits for a transition. */
#ifndef KLPCTL_CHANGE_MODULE_H
#define KLPCTL_CHANGE_MODULE_H

#include <stdbool.h>

#include "base/strings.h"
#include "elf/image.h"

/* Add the names of the modules that it depends on. */
void module_dependencies(const struct image *patch, struct strings *names);
/* What it depends on is loaded first. @exists is set if someone else was quicker. */
int module_insert(const struct image *patch, const char *parameters, bool *exists);
/* For a patch that is out of force. Waits for the core to let go; succeeds if it has gone. */
int module_remove(const char *name);

/* Fail if @parameters names one that the patch lacks. The kernel would only log a warning. */
int check_parameters(const struct image *patch, const char *parameters);

#endif
