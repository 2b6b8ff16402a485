/* SPDX-License-Identifier: GPL-2.0 */
/* Inserting and removing the modules of patches. Nothing here waits for a transition. */
#ifndef KLPCTL_CHANGE_MODULE_H
#define KLPCTL_CHANGE_MODULE_H

#include <stdbool.h>

#include "base/strings.h"
#include "elf/image.h"

/* Add the names of the modules that @patch depends on. */
void module_dependencies(const struct image *patch, struct strings *names);
/*
 * Load the dependencies of @patch, and then @patch. Sets *@exists if another process loaded it
 * first.
 */
int module_insert(const struct image *patch, const char *parameters, bool *exists);
/*
 * Remove the module of a patch that is out of force, waiting for the core to release it. Succeeds
 * if the module has gone already. A resident module is only renamed.
 */
int module_remove(const char *name);

/* Fail if @parameters names one that the patch lacks. The kernel would only log a warning. */
int check_parameters(const struct image *patch, const char *parameters);

#endif
