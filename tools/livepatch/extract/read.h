/* SPDX-License-Identifier: GPL-2.0 */
/* Reading an object file: its atoms, their references, and which of them own which. */
#ifndef KLPCTL_EXTRACT_READ_H
#define KLPCTL_EXTRACT_READ_H

#include "extract/object.h"

/* object_free() is due whether or not this succeeds. */
int object_read(struct object *object, const char *path, const struct formats *formats,
		struct unit *unit);

#endif
