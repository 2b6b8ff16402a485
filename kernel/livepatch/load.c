// SPDX-License-Identifier: GPL-2.0
/* From an author's tables to a patch in force. */

#include "descriptor.h"
#include "lock.h"
#include "name.h"
#include "param.h"
#include "patch.h"
#include "registry.h"
#include "release.h"
#include "sysfs.h"

static unsigned int klp_default_deadline_ms;
module_param_cb(deadline_ms, &klp_ms_ops, &klp_default_deadline_ms, 0644);

/* Claim the patch's name, and pin its module. */
static int klp_patch_register(struct klp_patch_rec *patch)
{
	struct klp_where where = { patch->name };
	const struct klp_patch_rec *other;

	guard(mutex)(&klp_mutex);
	klp_for_each_record(other) {
		if (other->mod == patch->mod && (other->life < KLP_RELEASED || other->dir))
			return klp_refuse(-EEXIST, &where, "its module has a patch already");
	}
	if (!try_module_get(patch->mod))
		return klp_refuse(-ENODEV, &where, "its module is leaving");

	patch->deadline_ms = READ_ONCE(klp_default_deadline_ms);
	/* Its directory comes first, and must not read as if it were done. */
	patch->in_transition = true;
	klp_registry_add(patch);
	klp_descriptor_adopt(patch);
	return 0;
}

/**
 * klp_enable_patch - put a patch in force
 * @patch: the author's tables
 *
 * Resolves the symbols of the objects that are loaded, runs their pre_patch
 * callbacks, and starts to move tasks to the new code. That may go on after
 * this returns. The patch appears in /sys/kernel/livepatch, and its module
 * cannot be removed until it has been disabled or replaced.
 *
 * Context: The module's init function, which should return the result.
 * Return: 0, or a negative errno with nothing changed and the cause in the log.
 */
int klp_enable_patch(struct klp_patch *patch)
{
	struct klp_patch_rec *rec = klp_descriptor_read(patch);
	int err;

	if (IS_ERR(rec))
		return PTR_ERR(rec);

	klp_release_flush();
	err = klp_patch_register(rec);
	if (err) {
		klp_descriptor_free(rec);
		return err;
	}

	err = klp_sysfs_add(rec);
	if (!err) {
		guard(mutex)(&klp_mutex);
		err = klp_patch_enable(rec);
		if (!err)
			klp_patch_forget(rec->mod);
	}
	if (err)
		klp_patch_discard(rec);
	return err;
}
EXPORT_SYMBOL_GPL(klp_enable_patch);
