// SPDX-License-Identifier: GPL-2.0
/* System states: what a patch has changed besides code, for its successors to know. */

#include <linux/rcupdate.h>

#include "lock.h"
#include "stack.h"
#include "state.h"
#include "transition.h"

#define klp_for_each_state(patch, state) \
	for (state = (patch)->states; (state) && (state)->id; (state)++)

/**
 * klp_get_state - find one of a patch's own system states
 * @patch: the patch
 * @id: the state's identifier
 *
 * Context: Any.
 * Return: the entry in &klp_patch.states, or NULL.
 */
struct klp_state *klp_get_state(struct klp_patch *patch, unsigned long id)
{
	struct klp_state *state;

	klp_for_each_state(patch, state) {
		if (state->id == id)
			return state;
	}
	return NULL;
}
EXPORT_SYMBOL_GPL(klp_get_state);

/**
 * klp_get_prev_state - find a system state as the earlier patches left it
 * @id: the state's identifier
 *
 * Looks at the patches below the one in transition, including those that it
 * replaces. The result is good until that transition's last callback returns.
 *
 * Context: Any, but meant for callbacks.
 * Return: the entry of the topmost such patch that has one. NULL if none has,
 * or if no transition is open.
 */
struct klp_state *klp_get_prev_state(unsigned long id)
{
	struct klp_patch_rec *patch, *acting;
	struct klp_state *found = NULL;

	rcu_read_lock();
	acting = klp_acting_patch();
	klp_for_each_stacked(patch) {
		if (!acting || patch == acting)
			break;
		found = klp_get_state(patch->desc, id) ?: found;
	}
	rcu_read_unlock();
	return found;
}
EXPORT_SYMBOL_GPL(klp_get_prev_state);

/* No state may go back to an older version, and a cumulative patch must know them all. */
bool klp_states_compatible(const struct klp_patch_rec *patch)
{
	const struct klp_patch_rec *earlier;
	const struct klp_state *state;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_stacked(earlier) {
		klp_for_each_state(earlier->desc, state) {
			const struct klp_state *ours = klp_get_state(patch->desc, state->id);

			if (ours ? ours->version < state->version : patch->replace)
				return false;
		}
	}
	return true;
}
