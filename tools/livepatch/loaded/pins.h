/* SPDX-License-Identifier: GPL-2.0 */
/* The tasks that keep retired patches' modules loaded. Only root sees any. */
#ifndef KLPCTL_LOADED_PINS_H
#define KLPCTL_LOADED_PINS_H

#include <stdbool.h>

#include "loaded/blockers.h"

/* @pins starts zeroed, and stays in the kernel's order. */
void pins_read(struct blockers *pins);
bool is_pinned(const char *name);
/* Say a line for each pin on one retired patch or, with NULL, on all. */
void print_pins(const char *name);

#endif
