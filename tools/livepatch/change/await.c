// SPDX-License-Identifier: GPL-2.0
/* The verdict on a wait. */
#include "base/message.h"
#include "base/status.h"
#include "change/await.h"
#include "change/wait.h"
#include "loaded/blockers.h"
#include "loaded/state.h"
#include "output/blockers.h"
#include "process/signals.h"

static int conclude(const char *name, bool enable, const struct ending *ending)
{
	if (enable ? ending->state == STATE_ENABLED : ending->state <= STATE_DISABLED)
		return ST_OK;
	if (!caught_signal()) {
		say("%s did not finish %s.", name, enable ? "enabling" : "disabling");
		print_blockers(&ending->blockers, name);
	}
	if (is_moving(ending->state))
		return fail(ST_OPEN, "%s: %s is still %s; see 'klpctl why'", ending->cause, name,
			    state_names[ending->state]);
	return fail(ST_ROLLED_BACK, "%s: rolled back, so %s is %s", ending->cause, name,
		    enable ? "not in force" : "still in force");
}

int await_transition(const char *name, bool enable, long timeout_ms, bool may_reverse)
{
	struct ending ending = wait_for_transition(name, enable, timeout_ms, may_reverse);
	int status = conclude(name, enable, &ending);

	blockers_free(&ending.blockers);
	return status;
}
