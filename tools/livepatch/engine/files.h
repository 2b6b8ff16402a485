/* SPDX-License-Identifier: GPL-2.0 */
/* The files behind layers, without which a patch that was unloaded cannot come back. */
#ifndef KLPCTL_ENGINE_FILES_H
#define KLPCTL_ENGINE_FILES_H

#include "elf/image.h"
#include "engine/planner.h"
#include "store/store.h"

/* Add the open file @patch, which must stay open, with @parameters. */
void layers_add_image(struct layers *layers, const struct image *patch, const char *parameters);

/* Open the file of @layer. False if it is unknown or gone, or holds another build by now. */
bool layer_open(const struct layer *layer, struct image *patch);
bool layer_has_file(const struct layer *layer);
/* True if the loaded module is the build in @layer, and is not known to have other parameters. */
bool layer_is_loaded(const struct layer *layer);

/* Point each layer at the store's copy of its file, as dpkg removes an earlier version's files. */
void use_stored_files(struct layers *stack, const struct store *store);
/* Return a patch of @before that could not be put back after @actions, or NULL. */
const char *find_irreversible(const struct actions *actions, const struct layers *before);

#endif
