/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A map from strings to pointers. Zeroed, it is empty. It copies its keys, and never frees a value.
 */
#ifndef KLPCTL_BASE_MAP_H
#define KLPCTL_BASE_MAP_H

struct map {
	void *root;
};

/* Return the value for @key, or NULL if there is none. */
void *map_get(const struct map *map, const char *key);
/* Return the address of the value for @key. A missing key is added, with the value NULL. */
void **map_slot(struct map *map, const char *key);
void map_free(struct map *map);

#endif
