/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Write a patch's numbers and pointers into the kernel's variables, and restore them.
 *
 * A store is active from its object's post-patch callback to its pre-unpatch callback, so only
 * while every task may run the patch's code. A place holds the value of the last active store to
 * it, of any patch, or else its original value. A place that anyone else has changed is left alone.
 *
 * A patch that is replaced gets no callback. The new patch deactivates its stores, after it has
 * activated its own, so a value that both have never goes back in between.
 *
 * module_mutex protects all of this, and keeps the patched modules in memory.
 */
#ifndef KLPCTL_STORES_H
#define KLPCTL_STORES_H

#include <linux/delay.h>
#include <linux/mm.h>
#include <linux/vmalloc.h>

#include "peers.h"
#include "poke.h"

struct module *kernel_find_module(const char *name) OF_VMLINUX(find_module);
unsigned long kernel_find_symbol(struct module *mod, const char *name)
	OF_VMLINUX(find_kallsyms_symbol_value);

static u64 read_place(const struct klpctl_store *store)
{
	u64 value = 0;

	memcpy(&value, store->place, store->size);
	return value;
}

/* The page may be read-only, so write through a second mapping. Returns false if not at @old. */
static bool exchange(const struct klpctl_store *store, u64 old, u64 new)
{
	struct page *page = strcmp(store->object, "vmlinux") ? vmalloc_to_page(store->place) :
			    pfn_to_page(PHYS_PFN(__pa_symbol(store->place)));
	void *alias, *at;
	u64 found;

	/* The callbacks cannot fail, so wait for memory as __GFP_NOFAIL would. */
	while (!(alias = vmap(&page, 1, VM_MAP, PAGE_KERNEL)))
		msleep(100);
	at = alias + offset_in_page(store->place);
	found = store->size == 1 ? cmpxchg((u8 *)at, old, new) :
		store->size == 2 ? cmpxchg((u16 *)at, old, new) :
		store->size == 4 ? cmpxchg((u32 *)at, old, new) : cmpxchg((u64 *)at, old, new);
	vunmap(alias);
	vm_unmap_aliases();
	return found == old;
}

/* A patch that was replaced is not told when a module goes, and keeps the addresses in it. */
static bool place_exists(const struct klpctl_store *store)
{
	struct module *mod = kernel_find_module(store->object);

	return mod ? within_module_core((unsigned long)store->place, mod) :
		     !strcmp(store->object, "vmlinux");
}

/* Bring the place of @store in line with the active stores. */
static void update_place(const struct klpctl_store *store)
{
	struct klpctl_store *last = NULL, *written = NULL;
	struct peer *peer;
	u64 original;

	lockdep_assert_held(&kernel_module_mutex);

	list_for_each_entry(peer, peers, node) {
		for_each_entry(each, peer->stores) {
			if (each->place == store->place && each->active)
				last = each;
			if (each->place == store->place && each->written)
				written = each;
		}
	}
	if (last == written)
		return;
	if (written)
		written->written = false;
	if (!place_exists(store))
		return;
	original = written ? written->original : last->is_constant ? read_place(last) : last->old;
	if (!exchange(store, written ? written->new : original, last ? last->new : original)) {
		if (last)
			patch_log(pr_notice, "%s keeps the value that it was given after boot\n",
				  last->name);
	} else if (last) {
		last->original = original;
		last->written = true;
	}
}

/* Point the copies of @mod's init code to its other init code and data, which are new each time. */
static bool link_init_code(struct module *mod)
{
	for_each_entry(each, klpctl_init_uses) {
		void *address;

		if (strcmp(each->object, mod->name))
			continue;
		address = (void *)kernel_find_symbol(mod, each->name);
		if (!address ||
		    write_word(each->use.where, relocated(&each->use, address), each->use.size))
			return false;
	}
	return true;
}

/*
 * Have a module that is being loaded run the patch's init code. Its exit function has to match
 * the init function that it has run. So if the patch has both, it replaces both for good, or
 * neither.
 */
static void replace_init(struct module *mod)
{
	bool replaced = false;

	for_each_entry(store, klpctl_stores) {
		if (store->kind != KLPCTL_STORE_INIT || strcmp(store->object, mod->name))
			continue;
		if (store->loader != current || mod->state != MODULE_STATE_COMING ||
		    !link_init_code(mod)) {
			patch_log(pr_warn,
				  "%s has run its unfixed init code, and stays as that left it until it is loaded again\n",
				  mod->name);
			return;
		}
		mod->init = (void *)store->new;
		replaced = true;
	}
#ifdef CONFIG_MODULE_UNLOAD
	for_each_entry(store, klpctl_stores) {
		if (store->kind != KLPCTL_STORE_EXIT || strcmp(store->object, mod->name))
			continue;
		if (replaced)
			WRITE_ONCE(mod->exit, (void *)store->new);
		store->place = replaced ? NULL : &mod->exit;
	}
#endif
}

/* True if this patch will write to @place, but has not had that object's callback yet. */
static bool is_about_to_write(const void *place)
{
	for_each_entry(store, klpctl_stores) {
		if (store->kind == KLPCTL_STORE_VARIABLE && store->where == place && !store->active)
			return true;
	}
	return false;
}

/* Deactivate the stores of each patch that is no longer applied, without having been told so. */
static void undo_replaced(void)
{
	struct peer *peer;

	list_for_each_entry(peer, peers, node) {
		for_each_entry(each, peer->stores) {
			if (!each->active || *each->patched || is_about_to_write(each->place))
				continue;
			each->active = false;
			update_place(each);
		}
	}
}

/*
 * Call this from the pre-patch callback. Once the patch has loaded, only the loader of @obj runs
 * that. If the same task runs the post-patch callback, it has not called the init function yet.
 */
static void prepare_stores(struct klp_object *obj)
{
	for_each_entry(store, klpctl_stores) {
		if (strcmp(store->object, name_of(obj)))
			continue;
		store->patched = &obj->patched;
		store->loader = THIS_MODULE->state == MODULE_STATE_LIVE ? current : NULL;
	}
}

static void activate_stores(const struct klp_object *obj)
{
	struct klpctl_store *store = klpctl_stores;
	struct module *mod;

	if (!peers)
		return;
	mutex_lock(&kernel_module_mutex);
	mod = obj->name ? kernel_find_module(obj->name) : NULL;
	if (mod)
		replace_init(mod);
	while (store->object)
		store++;
	/* Go backwards, as a tag usually comes before the members that it describes. */
	while (store-- > klpctl_stores) {
		if (strcmp(store->object, name_of(obj)))
			continue;
		if (store->kind == KLPCTL_STORE_VARIABLE)
			store->place = store->where;
		store->loader = NULL;
		store->active = store->place;
		if (store->active)
			update_place(store);
	}
	undo_replaced();
	mutex_unlock(&kernel_module_mutex);
}

/* Deactivate this patch's stores to @object, or to all objects if that is NULL. */
static void deactivate_stores(const char *object)
{
	lockdep_assert_held(&kernel_module_mutex);

	for_each_entry(store, klpctl_stores) {
		if (!store->active || (object && strcmp(store->object, object)))
			continue;
		store->active = false;
		update_place(store);
		store->place = NULL;
	}
}

static void remove_stores(const char *object)
{
	mutex_lock(&kernel_module_mutex);
	deactivate_stores(object);
	mutex_unlock(&kernel_module_mutex);
}

/* True if another patch has stores, which this one may have to undo. */
static bool __init has_peer_with_stores(void)
{
	struct peer *peer;
	bool found = false;

	if (!peers)
		return false;
	mutex_lock(&kernel_module_mutex);
	list_for_each_entry(peer, peers, node)
		found |= peer != &self && peer->stores->object;
	mutex_unlock(&kernel_module_mutex);
	return found;
}

#endif
