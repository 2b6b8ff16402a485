// SPDX-License-Identifier: GPL-2.0
/* The walk that "history" and "fixed --at" share. */
#include "base/macros.h"
#include "history/journal.h"
#include "history/replay.h"
#include "history/witness.h"

static void next_event(json_t *event, void *data)
{
	struct replay *replay = data;

	replay->gap |= !event;
	if (event)
		replay->visit(replay, event);
	if (!event_kernel(event))
		return;
	json_decref(replay->last_look);
	replay->last_look = json_incref(event);
	replay->gap = false;
}

int replay_history(struct replay *replay, const char *root)
{
	int status = journal_read(root, next_event, replay);
	AUTO(json_put) json_t *now = event_new("seen", true);

	if (!status && (!root || same_boot(event_kernel(replay->last_look), event_kernel(now))))
		next_event(now, replay);
	json_decref(replay->last_look);
	replay->last_look = NULL;
	return status;
}

bool is_own_work(const struct replay *replay, const json_t *event)
{
	long generation = member_number(event, "generation");

	if (replay->gap || !generation || event_is(event, "begin"))
		return false;
	return event_is(event, "step") ||
	       generation == member_number(replay->last_look, "generation");
}
