// SPDX-License-Identifier: GPL-2.0
/* Waiting for a transition, and reporting one that did not finish. */
#include "base/message.h"
#include "base/status.h"
#include "change/await.h"
#include "change/wait.h"
#include "loaded/blockers.h"
#include "loaded/state.h"
#include "output/blockers.h"
#include "process/signals.h"

static int report_result(const char *name, bool enable, const struct wait_result *result)
{
	if (enable ? result->state == STATE_ENABLED : result->state <= STATE_DISABLED)
		return ST_OK;
	if (!caught_signal()) {
		say("%s did not finish %s.", name, enable ? "enabling" : "disabling");
		print_blockers(&result->blockers, name);
	}
	if (is_transitioning(result->state))
		return fail(ST_OPEN, "%s: %s is still %s; see 'klpctl why'", result->cause, name,
			    state_names[result->state]);
	return fail(ST_ROLLED_BACK, "%s: rolled back, so %s is %s", result->cause, name,
		    enable ? "not in force" : "still in force");
}

int await_transition(const char *name, bool enable, long timeout_ms, bool may_reverse)
{
	struct wait_result result = wait_for_transition(name, enable, timeout_ms, may_reverse);
	int status = report_result(name, enable, &result);

	blockers_free(&result.blockers);
	return status;
}
