// SPDX-License-Identifier: GPL-2.0
/* String-keyed maps, built on the C library's tsearch(). */
#include <search.h>
#include <string.h>

#include "base/map.h"
#include "base/memory.h"

struct pair {
	const char *key;
	void *value;
	char text[];
};

static int compare_pairs(const void *a, const void *b)
{
	return strcmp(((const struct pair *)a)->key, ((const struct pair *)b)->key);
}

static struct pair *find(const struct map *map, const char *key)
{
	struct pair **found = tfind(&(struct pair){ key }, &map->root, compare_pairs);

	return found ? *found : NULL;
}

void *map_get(const struct map *map, const char *key)
{
	struct pair *pair = find(map, key);

	return pair ? pair->value : NULL;
}

void **map_slot(struct map *map, const char *key)
{
	struct pair *pair = find(map, key);

	if (!pair) {
		pair = xzalloc(sizeof(*pair) + strlen(key) + 1);
		pair->key = memcpy(pair->text, key, strlen(key));
		check_memory(tsearch(pair, &map->root, compare_pairs));
	}
	return &pair->value;
}

void map_free(struct map *map)
{
	tdestroy(map->root, free);
	map->root = NULL;
}
