// SPDX-License-Identifier: GPL-2.0
/* The planner applies each action to its own copy of the kernel's state, and plans on from that. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "engine/planner.h"

const char * const verb_names[NR_VERBS] = {
	[DO_LOAD] = "load",
	[DO_ENABLE] = "enable",
	[DO_DISABLE] = "disable",
	[DO_RETIRE] = "retire",
	[DO_UNLOAD] = "unload",
};

struct planner {
	const struct goal *goal;
	const struct running *start;
	struct running now;
	struct actions *actions;
	enum stage stage;
};

static struct layer *find_loaded(const struct planner *planner, const char *name)
{
	struct layer *loaded = layers_find(&planner->now.loaded, name);

	return loaded && loaded->state != STATE_ABSENT ? loaded : NULL;
}

/* Return the patch of the goal that @loaded is, or NULL. */
static const struct layer *wanted_as(const struct goal *goal, const struct layer *loaded)
{
	const struct layer *wanted = layers_find(&goal->in, loaded->name);

	if (!wanted || goal->exact)
		return wanted && layer_matches(loaded, wanted) ? wanted : NULL;
	return !*loaded->build_id || !*wanted->build_id ||
	       !strcmp(loaded->build_id, wanted->build_id) ? wanted : NULL;
}

/* Return the highest state that the goal allows @loaded, which is not one of its patches. */
static enum state allowed_state(const struct goal *goal, const struct layer *loaded)
{
	const struct layer *out = layers_find(&goal->out, loaded->name);

	return out ? out->state : goal->exact ? STATE_RETIRED : STATE_ENABLED;
}

static void add_action(struct planner *planner, enum verb verb, const char *name,
		       const struct layer *layer, enum on_failure on_failure)
{
	*APPEND(planner->actions->v, planner->actions->n) =
		(struct action){ verb, format("%s", name), layer, on_failure, planner->stage };
}

static void note_needs_file(struct planner *planner, const char *name)
{
	if (is_in_force(layers_find(&planner->start->loaded, name)) &&
	    !strings_have(&planner->actions->need_files, name))
		strings_add(&planner->actions->need_files, name);
}

static void take_out(struct planner *planner, struct layer *loaded, enum verb verb,
		     enum on_failure on_failure)
{
	add_action(planner, verb, loaded->name, NULL, on_failure);
	loaded->kept = verb == DO_DISABLE && planner->now.can_keep;
	loaded->state = verb == DO_UNLOAD ? STATE_ABSENT :
			loaded->kept ? STATE_DISABLED : STATE_RETIRED;
	if (!loaded->kept)
		note_needs_file(planner, loaded->name);
}

/* A change that may be undone keeps what it replaces, wherever the kernel can. */
static void replace_others(struct planner *planner, const struct layer *wanted, bool cumulative)
{
	for (size_t i = 0; i < planner->now.loaded.n; i++) {
		struct layer *other = &planner->now.loaded.v[i];

		if (!is_in_force(other) || !strcmp(other->name, wanted->name))
			continue;
		if (!planner->now.can_keep && (cumulative || wanted->may_replace))
			note_needs_file(planner, other->name);
		if (cumulative)
			other->state = other->kept ? STATE_DISABLED : STATE_RETIRED;
	}
}

static void move_to_top(struct layers *layers, struct layer *layer)
{
	struct layer moved = *layer, *top = &layers->v[layers->n - 1];

	memmove(layer, layer + 1, (top - layer) * sizeof(*layer));
	*top = moved;
}

/* Put @wanted on top of the stack, after getting a module of its name out of the way. */
static void put_in(struct planner *planner, const struct layer *wanted, enum on_failure on_failure)
{
	const struct goal *goal = planner->goal;
	struct layers *all = &planner->now.loaded;
	struct layer *loaded = find_loaded(planner, wanted->name);
	bool same = loaded && wanted_as(goal, loaded);

	if (same && is_in_force(loaded))
		take_out(planner, loaded, DO_DISABLE, FAIL_STOP);
	/* Another build that the goal does not take out stays, and the load is then refused. */
	if (loaded && !same && allowed_state(goal, loaded) < STATE_ENABLED)
		take_out(planner, loaded, DO_UNLOAD, on_failure);
	same = same && loaded->state > STATE_RETIRED;
	add_action(planner, same ? DO_ENABLE : DO_LOAD, wanted->name, wanted, on_failure);
	loaded = layers_find(all, wanted->name);
	if (loaded)
		move_to_top(all, loaded);
	if (loaded && !same)
		layers_drop_top(all);
	loaded = same ? &all->v[all->n - 1] : layers_add(all, wanted);
	loaded->state = STATE_ENABLED;
	loaded->kept = false;
	replace_others(planner, wanted, loaded->cumulative);
}

/* Only one transition can be open, so first end it, in the direction of the goal. */
static void settle(struct planner *planner)
{
	for (size_t i = 0; i < planner->now.loaded.n; i++) {
		struct layer *loaded = &planner->now.loaded.v[i];
		const struct layer *wanted = wanted_as(planner->goal, loaded);
		enum state allowed = allowed_state(planner->goal, loaded);

		if (!is_transitioning(loaded->state))
			continue;
		if (wanted) {
			add_action(planner, DO_ENABLE, loaded->name, wanted, FAIL_STOP);
			replace_others(planner, wanted,
				       loaded->cumulative && loaded->state == STATE_ENABLING);
			loaded->state = STATE_ENABLED;
		} else if (allowed < STATE_ENABLED) {
			take_out(planner, loaded,
				 allowed == STATE_DISABLED ? DO_DISABLE : DO_RETIRE, FAIL_STOP);
		}
	}
}

/* In going back to a cumulative patch, let it take over, so that no function is ever unpatched. */
static void replace_at_once(struct planner *planner)
{
	const struct goal *goal = planner->goal;

	if (goal->exact && goal->in.n && goal->in.v->cumulative &&
	    !is_in_force(find_loaded(planner, goal->in.v->name)))
		put_in(planner, goal->in.v, FAIL_IF_STALLED);
}

/* Return how many of the goal's first patches are in force, and in order. These are not touched. */
static size_t count_in_place(const struct planner *planner)
{
	const struct layers *all = &planner->now.loaded, *in = &planner->goal->in;
	size_t n = 0;

	for (size_t i = 0; i < all->n && n < in->n; i++)
		n += is_in_force(&all->v[i]) && wanted_as(planner->goal, &all->v[i]) == &in->v[n];
	return n;
}

/* From the top down, take out what is unwanted, and the goal's patches from index @first on. */
static void take_out_others(struct planner *planner, size_t first)
{
	for (size_t i = planner->now.loaded.n; i--;) {
		struct layer *loaded = &planner->now.loaded.v[i];
		const struct layer *wanted = wanted_as(planner->goal, loaded);
		enum state allowed = allowed_state(planner->goal, loaded);

		if (!is_in_force(loaded))
			continue;
		if (wanted ? wanted >= planner->goal->in.v + first : allowed == STATE_DISABLED)
			take_out(planner, loaded, DO_DISABLE, FAIL_STOP);
		else if (!wanted && allowed < STATE_DISABLED)
			take_out(planner, loaded, DO_RETIRE, FAIL_STOP);
	}
}

/* Modules go last, as that can be slow, and in reverse, as a module may use an earlier one. */
static void unload_modules(struct planner *planner)
{
	const struct goal *goal = planner->goal;

	for (size_t i = goal->out.n; i--;) {
		struct layer *loaded = find_loaded(planner, goal->out.v[i].name);

		if (loaded && goal->out.v[i].state == STATE_ABSENT &&
		    !layers_find(&goal->in, loaded->name))
			take_out(planner, loaded, DO_UNLOAD,
				 goal->exact ? FAIL_IGNORE : FAIL_GO_ON);
	}
}

static void change_stack(struct planner *planner)
{
	const struct goal *goal = planner->goal;
	size_t in_place = count_in_place(planner);

	if (!goal->in_first)
		take_out_others(planner, in_place);
	/* If one patch cannot come back, the others still should. */
	for (size_t i = in_place; i < goal->in.n; i++)
		put_in(planner, &goal->in.v[i], goal->in_first ? FAIL_STOP : FAIL_GO_ON);
	if (goal->in_first)
		take_out_others(planner, goal->in.n);
	unload_modules(planner);
}

void plan_actions(struct actions *actions, const struct goal *goal, const struct running *running,
		  enum stage first)
{
	static void (* const stages[])(struct planner *) = {
		[STAGE_SETTLE] = settle,
		[STAGE_REPLACE] = replace_at_once,
		[STAGE_REST] = change_stack,
	};
	struct planner planner = { goal, running, { .can_keep = running->can_keep }, actions };

	for (size_t i = 0; i < running->loaded.n; i++)
		layers_add(&planner.now.loaded, &running->loaded.v[i]);
	for (planner.stage = first; planner.stage <= STAGE_REST; planner.stage++)
		stages[planner.stage](&planner);
	running_stack(&planner.now, &actions->after);
	running_free(&planner.now);
}

void actions_free(struct actions *actions)
{
	for (size_t i = 0; i < actions->n; i++)
		free(actions->v[i].name);
	free(actions->v);
	layers_free(&actions->after);
	strings_free(&actions->need_files);
	*actions = (struct actions){};
}

void goal_take_out(struct goal *goal, const char *name, enum state state)
{
	if (!layers_find(&goal->out, name))
		layers_add(&goal->out, &(struct layer){ (char *)name, .state = state });
}

void goal_free(struct goal *goal)
{
	layers_free(&goal->in);
	layers_free(&goal->out);
}
