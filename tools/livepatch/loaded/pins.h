/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The tasks that pin the module of a retired patch, as they may be in its code. Only root sees
 * them.
 */
#ifndef KLPCTL_LOADED_PINS_H
#define KLPCTL_LOADED_PINS_H

#include <stdbool.h>

#include "loaded/blockers.h"

/* Fill @pins, which must be zeroed, in the kernel's order. */
void pins_read(struct blockers *pins);
/* A task that has merely not been seen to sleep yet does not count: it is worth waiting for. */
bool is_pinned(const char *name);
/* Print a line for each task that pins patch @name, or any patch if @name is NULL. */
void print_pins(const char *name);

#endif
