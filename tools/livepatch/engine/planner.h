/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From what is wanted and what is running to the actions between them. This is a pure function: the
 * executor performs its result, "rehearse" prints it, and the tests run it against a model.
 */
#ifndef KLPCTL_ENGINE_PLANNER_H
#define KLPCTL_ENGINE_PLANNER_H

#include "engine/layers.h"

/* What a command wants. Unless it is @exact, a patch that it does not name is left alone. */
struct goal {
	struct layers in;	/* to be in force, in this order */
	/*
	 * To be out of force, each in at most its state: disabled, retired or absent. If a name is
	 * in both lists, this one stands for another build of that name.
	 */
	struct layers out;
	/* No other patch is to be in force, and parameters must match too. This is going back. */
	bool exact;
	/* Put patches in before taking any out, so that no fix is missing in between. */
	bool in_first;
};

enum verb { DO_LOAD, DO_ENABLE, DO_DISABLE, DO_RETIRE, DO_UNLOAD, NR_VERBS };

extern const char * const verb_names[NR_VERBS];

/* What the executor does if an action fails. */
enum on_failure {
	FAIL_STOP,
	FAIL_GO_ON,	/* do the rest, and then fail */
	FAIL_IGNORE,	/* the goal is met all the same */
	FAIL_IF_STALLED,	/* stop, unless the kernel refused: the next plan does without it */
};

/* The stages of a plan. The result of the first two is not certain, so a new plan follows each. */
enum stage {
	STAGE_SETTLE,	/* end the open transition */
	STAGE_REPLACE,	/* have a cumulative patch replace the stack in one transition */
	STAGE_REST,
};

struct action {
	enum verb verb;
	char *name;
	const struct layer *layer;	/* to load or enable; it points into the goal */
	enum on_failure on_failure;
	enum stage stage;
};

/* Zeroed or freed, it is empty. */
struct actions {
	struct action *v;
	size_t n;
	struct layers after;	/* the stack that is in force if all of them succeed */
	/* The patches that go out of force, or may, and that only their files can bring back. */
	struct strings need_files;
};

/* Plan the way from @running to @goal, leaving out the stages before @first. */
void plan_actions(struct actions *actions, const struct goal *goal, const struct running *running,
		  enum stage first);
void actions_free(struct actions *actions);

/* Add @name to the patches that @goal wants in at most @state. */
void goal_take_out(struct goal *goal, const char *name, enum state state);
void goal_free(struct goal *goal);

#endif
