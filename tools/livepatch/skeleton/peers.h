/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each patch that has variables or stores publishes them to the other patches, in one list. That
 * list must outlive any one patch, so it is in a shadow variable, and module_mutex protects it.
 */
#ifndef KLPCTL_PEERS_H
#define KLPCTL_PEERS_H

#include <linux/list.h>

#include "skeleton.h"

/* "klpctl", and the version of struct peer and of the tables that it points to. */
#define PEERS_ID 0x6b6c7063746c0001UL

struct peer {
	struct list_head node;
	const struct klpctl_variable *variables;
	struct klpctl_store *stores;
};

static struct peer self __read_mostly = {
	LIST_HEAD_INIT(self.node), klpctl_variables, klpctl_stores
};

/* In the order of their loading. NULL if no such patch had been loaded when this one was. */
static struct list_head *peers;

/* Iterate over one of the builder's tables, which end with an entry that has no object. */
#define for_each_entry(each, first) \
	for (typeof(&(first)[0]) (each) = (first); (each)->object; (each)++)

static const char *name_of(const struct klp_object *obj)
{
	return obj->name ?: "vmlinux";
}

static int init_peers(void *obj, void *list, void *unused)
{
	INIT_LIST_HEAD(list);
	return 0;
}

static int __init join_peers(void)
{
	if (!klpctl_variables->object && !klpctl_stores->object) {
		peers = klp_shadow_get((void *)kernel_notes, PEERS_ID);
		return 0;
	}
	peers = klp_shadow_get_or_alloc((void *)kernel_notes, PEERS_ID, sizeof(*peers), GFP_KERNEL,
					init_peers, NULL);
	if (!peers)
		return -ENOMEM;
	mutex_lock(&kernel_module_mutex);
	list_add_tail(&self.node, peers);
	mutex_unlock(&kernel_module_mutex);
	return 0;
}

static void leave_peers(void)
{
	mutex_lock(&kernel_module_mutex);
	list_del_init(&self.node);
	mutex_unlock(&kernel_module_mutex);
}

#endif
