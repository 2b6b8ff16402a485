// SPDX-License-Identifier: GPL-2.0
/* Building and comparing lists of patches. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "engine/layers.h"

struct layer *layers_add(struct layers *layers, const struct layer *layer)
{
	struct layer copy = *layer, *slot;

	copy.name = format("%s", layer->name);
	copy.build_id = format("%s", layer->build_id ?: "");
	copy.path = format("%s", layer->path ?: "");
	copy.parameters = format("%s", layer->parameters ?: "");
	slot = APPEND(layers->v, layers->n);
	*slot = copy;
	return slot;
}

void layers_drop_top(struct layers *layers)
{
	struct layer *top = &layers->v[--layers->n];

	free(top->name);
	free(top->build_id);
	free(top->path);
	free(top->parameters);
}

void layers_free(struct layers *layers)
{
	while (layers->n)
		layers_drop_top(layers);
	free(layers->v);
	*layers = (struct layers){};
}

struct layer *layers_find(const struct layers *layers, const char *name)
{
	for (size_t i = 0; i < layers->n; i++)
		if (!strcmp(layers->v[i].name, name))
			return &layers->v[i];
	return NULL;
}

void layers_names(const struct layers *layers, struct strings *names)
{
	for (size_t i = 0; i < layers->n; i++)
		strings_add(names, layers->v[i].name);
}

bool layer_matches(const struct layer *loaded, const struct layer *wanted)
{
	return !strcmp(loaded->name, wanted->name) && !strcmp(loaded->build_id, wanted->build_id) &&
	       (!*loaded->path || !*wanted->path ||
		!strcmp(loaded->parameters, wanted->parameters));
}

void running_free(struct running *running)
{
	layers_free(&running->loaded);
}

void running_stack(const struct running *running, struct layers *stack)
{
	for (size_t i = 0; i < running->loaded.n; i++)
		if (is_in_force(&running->loaded.v[i]))
			layers_add(stack, &running->loaded.v[i]);
}

bool running_is(const struct running *running, const struct layers *stack)
{
	size_t n = 0;

	for (size_t i = 0; i < running->loaded.n; i++) {
		const struct layer *loaded = &running->loaded.v[i];

		if (is_transitioning(loaded->state))
			return false;
		if (is_in_force(loaded) &&
		    (n == stack->n || !layer_matches(loaded, &stack->v[n++])))
			return false;
	}
	return n == stack->n;
}
