/* SPDX-License-Identifier: GPL-2.0 */
/* Pointers by name. A map is empty when zeroed. It owns copies of its keys, and no value. */
#ifndef KLPCTL_BASE_MAP_H
#define KLPCTL_BASE_MAP_H

struct map {
	void *root;
};

/* NULL if there is no such key. */
void *map_get(const struct map *map, const char *key);
/* Where the value for @key is kept. That of a new key is NULL. */
void **map_slot(struct map *map, const char *key);
void map_free(struct map *map);

#endif
