/* SPDX-License-Identifier: GPL-2.0 */
/* Run klpctl's other commands, as a script would. */
#ifndef KLPCTL_CATCHUP_KLPCTL_H
#define KLPCTL_CATCHUP_KLPCTL_H

#include <jansson.h>
#include <stdbool.h>

/* Run klpctl with the arguments up to NULL, and with its stdout on @out. Returns its status. */
__attribute((sentinel)) int run_klpctl(int out, ...);
/* Return the JSON of @command, with @file unless that is NULL. If it fails, return NULL quietly. */
json_t *ask_klpctl(const char *command, const char *file);

/* Return the string @key of @object, or "". */
const char *member_text(const json_t *object, const char *key);
/* True for a patch of "klpctl list" that is enabled, or is in a transition. */
bool is_in_force(const json_t *patch);

#endif
