// SPDX-License-Identifier: GPL-2.0
/* Finding and checking the file of a layer. */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "elf/tables.h"
#include "engine/files.h"
#include "loaded/origin.h"
#include "running/kernel.h"

void layers_add_image(struct layers *layers, const struct image *patch, const char *parameters)
{
	AUTO(tables_free) struct tables tables = {};

	tables_read(patch, &tables);
	layers_add(layers, &(struct layer){
		(char *)patch->name, patch->build_id, patch->path, (char *)parameters,
		.cumulative = tables.replace_known && tables.replace,
		.may_replace = !tables.replace_known,
		.image = patch,
	});
}

bool layer_open(const struct layer *layer, struct image *patch)
{
	return !access(layer->path, F_OK) && !image_open(patch, layer->path, IMAGE_PATCH) &&
	       !strcmp(patch->name, layer->name) && !strcmp(patch->build_id ?: "", layer->build_id);
}

bool layer_has_file(const struct layer *layer)
{
	AUTO(image_close) struct image patch = {};

	return layer_open(layer, &patch);
}

bool layer_is_loaded(const struct layer *layer)
{
	AUTO(origin_free) struct origin origin = {};
	AUTO_FREE char *id = loaded_build_id(layer->name);
	struct layer loaded;

	origin_read(&origin, layer->name);
	loaded = (struct layer){ layer->name, id ?: "", origin.path ?: "", origin.parameters };
	return is_patch_module(layer->name) && layer_matches(&loaded, layer);
}

static void use_stored_file(struct layer *layer, const struct store *store)
{
	for (const struct entry *entry = store_find(store, layer->name); entry;
	     entry = entry->spare) {
		if (!layer_has_file(&(struct layer){ layer->name, layer->build_id, entry->path }))
			continue;
		if (!*layer->path) {
			free(layer->parameters);
			layer->parameters = format("%s", entry->parameters);
		}
		free(layer->path);
		layer->path = format("%s", entry->path);
		return;
	}
}

void use_stored_files(struct layers *stack, const struct store *store)
{
	for (size_t i = 0; i < stack->n; i++)
		use_stored_file(&stack->v[i], store);
}

const char *find_irreversible(const struct actions *actions, const struct layers *before)
{
	for (size_t i = 0; i < before->n; i++)
		if (strings_have(&actions->need_files, before->v[i].name) &&
		    !layer_has_file(&before->v[i]))
			return before->v[i].name;
	return NULL;
}
