/* SPDX-License-Identifier: GPL-2.0 */
/* Read an object file into atoms, with their references and owners. */
#ifndef KLPCTL_EXTRACT_READ_H
#define KLPCTL_EXTRACT_READ_H

#include "extract/object.h"

/* The caller must call object_free() even after a failure. */
int object_read(struct object *object, const char *path, const struct formats *formats,
		struct unit *unit);

#endif
