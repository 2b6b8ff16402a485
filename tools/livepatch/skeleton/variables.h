/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A variable that a fix adds must be one variable in all the patches that have the fix. So each
 * patch publishes its variables. Before an object is patched, the copied code is pointed to those
 * that a patch in force has already. Their memory is never freed; see resident.h.
 *
 * The livepatch core runs one pre-patch callback at a time, and no patch is unpatched meanwhile.
 */
#ifndef KLPCTL_VARIABLES_H
#define KLPCTL_VARIABLES_H

#include <linux/string.h>

#include "peers.h"
#include "poke.h"

typedef bool (*match_fn)(const struct klpctl_variable *ours, const struct klpctl_variable *theirs);

/* Return a variable of another patch in force, in the same object as @var, that matches it. */
static const struct klpctl_variable *find_in_force(const struct klpctl_variable *var,
						   match_fn matches)
{
	const struct klpctl_variable *found = NULL;
	struct peer *peer;

	mutex_lock(&kernel_module_mutex);
	list_for_each_entry(peer, peers, node) {
		for_each_entry(other, peer->variables) {
			if (peer == &self || found)
				break;
			if (other->patched && *other->patched &&
			    !strcmp(var->object, other->object) && matches(var, other))
				found = other;
		}
	}
	mutex_unlock(&kernel_module_mutex);
	return found;
}

static bool is_same(const struct klpctl_variable *ours, const struct klpctl_variable *theirs)
{
	return !strcmp(ours->name, theirs->name) &&
	       ((ours->global && theirs->global) || !strcmp(ours->file, theirs->file)) &&
	       (ours->kind != KLPCTL_CONSTANT || ours->signature == theirs->signature);
}

static bool has_state(const struct klpctl_variable *var)
{
	return var->kind == KLPCTL_VARIABLE || var->kind == KLPCTL_IMMOVABLE;
}

/* True if this patch lacks @theirs, and @ours may be that variable after a rename or a move. */
static bool may_be_renamed(const struct klpctl_variable *ours, const struct klpctl_variable *theirs)
{
	if (!has_state(theirs) ||
	    (strcmp(ours->file, theirs->file) && strcmp(ours->name, theirs->name)))
		return false;
	for_each_entry(var, klpctl_variables) {
		if (!strcmp(var->object, theirs->object) && is_same(var, theirs))
			return false;
	}
	return true;
}

/* True if the bytes at @use refer to @address. An alternative or a veneer may replace them. */
static bool refers_to(const struct klpctl_use *use, void *address)
{
	u64 word = 0;

	memcpy(&word, use->where, use->size);
	return !memcmp(&word, &(u64){ relocated(use, address) }, use->size);
}

/* Point each use of @var to @address. A pointer in data is left alone if it has been changed. */
static int move_variable(struct klpctl_variable *var, void *address)
{
	const struct klpctl_use *end = var->uses + var->nr_uses, *use;

	if (address == var->address)
		return 0;
	if (var->kind == KLPCTL_IMMOVABLE)
		return -EINVAL;
	for (use = var->uses; use < end; use++) {
		if (use->size != sizeof(void *) && !refers_to(use, var->address))
			return -EINVAL;
	}
	for (use = var->uses; use < end; use++) {
		int err = refers_to(use, var->address) ?
			  write_word(use->where, relocated(use, address), use->size) : 0;

		if (err)
			return err;
	}
	var->address = address;
	return 0;
}

static int refuse(const struct klpctl_variable *var, const char *why, const char *other)
{
	patch_log(pr_err,
		  "%s of %s %s%s: unload the patch in force first, which starts its variables afresh\n",
		  var->name, var->file, why, other);
	return -EINVAL;
}

static int share_variable(struct klpctl_variable *var, const struct klp_object *obj)
{
	const struct klpctl_variable *other = find_in_force(var, is_same);
	bool in_obj = !strcmp(var->object, name_of(obj));

	if (in_obj)
		var->patched = &obj->patched;
	if (other && other->signature != var->signature)
		return refuse(var, "is defined differently in the patch in force", "");
	if (other && move_variable(var, other->address))
		return refuse(var, "is used in a way that cannot be shared", "");
	if (other)
		return 0;
	if (klpctl_summary.cumulative && has_state(var))
		other = find_in_force(var, may_be_renamed);
	if (other)
		return refuse(var, "is new, but may be the earlier ", other->name);
	/*
	 * The module may have been loaded again. An earlier patch's variable would then still point
	 * into the old one, as only the patches in force are relocated.
	 */
	return in_obj && obj->name ? move_variable(var, var->own) : 0;
}

/* This covers the other objects' variables too, as the callbacks for @obj may use them. */
static int share_variables(const struct klp_object *obj)
{
	for_each_entry(var, klpctl_variables) {
		int err = share_variable(var, obj);

		if (err)
			return err;
	}
	return 0;
}

#endif
