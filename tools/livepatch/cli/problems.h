/* SPDX-License-Identifier: GPL-2.0 */
/* The output that "list", "status" and "check" share. */
#ifndef KLPCTL_CLI_PROBLEMS_H
#define KLPCTL_CLI_PROBLEMS_H

#include <jansson.h>

#include "health/problems.h"

/* Add the JSON member "problems", with those of @patch, or with all if @patch is NULL. */
void add_problems(json_t *object, const struct problems *problems, const char *patch);

/*
 * Show the patches that are installed for other kernel releases, in JSON or on stderr. They are
 * not a problem, but are easily forgotten after a kernel upgrade.
 */
void add_other_releases(json_t *object, const struct inventory *all);
void note_other_releases(const struct inventory *all);

#endif
