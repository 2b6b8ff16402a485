// SPDX-License-Identifier: GPL-2.0
/*
 * The planner, the executor and the pending change, against a model of the kernel.
 *
 * usage: engine-model FIRST-SEED SEEDS
 *
 * Each seed is a random sequence of commands. At any action the kernel may refuse or stall, and
 * the command may be killed, before the action, after it, or with its transition open. What must be
 * in force afterwards is worked out on a string with one letter for each patch.
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/status.h"
#include "engine/executor.h"
#include "engine/machine.h"
#include "history/recorder.h"
#include "loaded/origin.h"

/* A capital is another build of the small letter's module. x and y are cumulative. */
#define PATCHES		"abcdAxyX"
#define COMMANDS	40
#define KILLED		99
#define BROKEN		98

#define CHECK(condition) check(condition, #condition, __LINE__)

/* The kernel. A command runs in a child, so that a kill leaves only this and the files behind. */
static struct {
	char stack[16];		/* in force, from the bottom up */
	char loaded[16], kept[16];
	char open;		/* the patch in transition, or 0 */
	bool opens_in, can_keep;
	int countdown;		/* the actions until the mishap; negative for none */
	enum { REFUSE, STALL, KILL_BEFORE, KILL_WITHIN, KILL_AFTER, NR_MISHAPS } mishap;
	bool planned;		/* the history has a plan */
	char touched[256];	/* the patch of each action */
	char verbs[256];
	size_t lowest;		/* the fewest patches that were in force at any time */
} *k;

static const struct change_options opts;
static unsigned int seed;
static FILE *report;
static long kills, failures, recoveries;

static void check(bool ok, const char *text, int line)
{
	if (ok)
		return;
	fprintf(report, "seed %u, line %d: not %s; in force '%s', loaded '%s', actions '%s' '%s'\n",
		seed, line, text, k->stack, k->loaded, k->verbs, k->touched);
	fflush(report);
	_exit(BROKEN);
}

static bool has(const char *set, char patch)
{
	return patch && strchr(set, patch);
}

static void drop(char *set, char patch)
{
	char *at = patch ? strchr(set, patch) : NULL;

	if (at)
		memmove(at, at + 1, strlen(at));
}

static void push(char *set, char patch)
{
	strncat(set, &patch, 1);
}

static bool is_cumulative(char patch)
{
	return tolower(patch) >= 'x';
}

/* Return the member of @set that has the module name of @patch, or 0. */
static char namesake(const char *set, char patch)
{
	return has(set, tolower(patch)) ? tolower(patch) :
	       has(set, toupper(patch)) ? toupper(patch) : 0;
}

static struct layer *add_patch(struct layers *layers, char patch)
{
	char name[] = { tolower(patch), 0 }, id[] = { patch, 0 };

	return layers_add(layers, &(struct layer){ name, id, id, "", is_cumulative(patch) });
}

static enum state state_of(char patch)
{
	if (patch == k->open)
		return k->opens_in ? STATE_ENABLING : STATE_DISABLING;
	return has(k->stack, patch) ? STATE_ENABLED :
	       has(k->kept, patch) ? STATE_DISABLED : STATE_RETIRED;
}

void running_read(struct running *running)
{
	char order[32] = "";

	for (const char *p = k->stack; *p; p++)
		if (state_of(*p) != STATE_DISABLING)
			push(order, *p);
	for (const char *p = k->loaded; *p; p++)
		if (!has(order, *p))
			push(order, *p);
	running->can_keep = k->can_keep;
	for (const char *p = order; *p; p++) {
		struct layer *layer = add_patch(&running->loaded, *p);

		layer->state = state_of(*p);
		layer->kept = has(k->kept, *p);
	}
}

static void end_transition(void)
{
	if (!k->opens_in)
		drop(k->stack, k->open);
	else if (is_cumulative(k->open))
		memmove(k->stack, strchr(k->stack, k->open), strlen(strchr(k->stack, k->open)) + 1);
	k->open = 0;
	if (strlen(k->stack) < k->lowest)
		k->lowest = strlen(k->stack);
}

static int act(const struct action *action, bool leave_open)
{
	char old = namesake(k->loaded, *action->name);
	bool in = action->verb <= DO_ENABLE;
	char patch = in ? *action->layer->build_id : old;

	if (k->open && k->open != patch && (in || has(k->stack, patch)))
		return ST_BUSY;
	if (in && old && old != patch && state_of(old) != STATE_RETIRED)
		return ST_REFUSED;
	if (action->verb == DO_ENABLE)
		CHECK(old == patch && state_of(old) != STATE_RETIRED &&
		      state_of(old) != STATE_ENABLED);
	else if (action->verb == DO_LOAD)
		CHECK(!old || state_of(old) <= STATE_DISABLED);
	else
		CHECK(action->verb == DO_UNLOAD ? old : has(k->stack, old));
	if (in && (!old || state_of(old) == STATE_RETIRED)) {
		drop(k->loaded, old);
		push(k->loaded, patch);
	}
	if (in && !has(k->stack, patch))
		push(k->stack, patch);
	drop(k->kept, patch);
	if (action->verb == DO_DISABLE && k->can_keep)
		push(k->kept, patch);
	if (has(k->stack, patch)) {
		k->open = patch;
		k->opens_in = in;
		if (leave_open)
			return ST_OPEN;
		end_transition();
	}
	if (action->verb == DO_UNLOAD)
		drop(k->loaded, patch);
	return ST_OK;
}

int perform_action(const struct action *action, const struct change_options *options)
{
	bool now = !k->countdown--;
	int status;

	CHECK(k->planned);
	push(k->touched, *action->name);
	push(k->verbs, *verb_names[action->verb]);
	if (now && k->mishap <= STALL)
		return k->mishap == STALL ? ST_ROLLED_BACK : ST_REFUSED;
	status = now && k->mishap == KILL_BEFORE ? ST_OK :
		 act(action, now && k->mishap == KILL_WITHIN);
	if (now)
		_exit(KILLED);
	return status;
}

void keep_stack(const struct layers *stack, bool keep)
{
	for (size_t i = 0; i < stack->n && k->can_keep; i++) {
		drop(k->kept, *stack->v[i].build_id);
		if (keep && has(k->loaded, *stack->v[i].build_id))
			push(k->kept, *stack->v[i].build_id);
	}
}

bool make_run_dir(void)
{
	return true;
}

void history_plan(const struct strings *wanted, bool is_new)
{
	k->planned = true;
}

void history_step(const char *verb, const char *patch, int status)
{
}

static char any_of(const char *set)
{
	return *set ? set[random() % strlen(set)] : 0;
}

/* The model: loading a patch puts it on top, or in the place of all if it is cumulative. */
static void model_load(char *stack, char patch)
{
	if (is_cumulative(patch) && !has(stack, patch))
		*stack = 0;
	if (!has(stack, patch))
		push(stack, patch);
}

static void random_stack(char *stack)
{
	*stack = 0;
	for (int n = random() % 5; n; n--) {
		char patch = any_of(PATCHES);

		if (!namesake(stack, patch))
			model_load(stack, patch);
	}
}

enum command { LOAD, TAKE_OUT, ROLLBACK, APPLY, PROBATION, REBOOT, NR_COMMANDS };

/* Fill in the goal of a random use of @command, and turn @want into what it should leave. */
static void make_goal(enum command command, struct goal *goal, char *want)
{
	char patch = any_of(command == TAKE_OUT ? k->loaded : PATCHES), other[16];

	if (command == ROLLBACK || command == REBOOT) {
		random_stack(want);
		for (const char *p = want; *p; p++)
			add_patch(&goal->in, *p);
		goal->exact = true;
	} else if (command == TAKE_OUT && patch) {
		goal_take_out(goal, (char[]){ tolower(patch), 0 }, random() % 3);
		drop(want, patch);
	} else if (command == APPLY) {
		/* It has one or two patches, and any loaded one may be from its past. */
		for (random_stack(other); !*other;)
			random_stack(other);
		other[2] = 0;
		for (const char *p = k->loaded; *p; p++) {
			if (has(other, *p) || (!namesake(other, *p) && random() % 2))
				continue;
			goal_take_out(goal, (char[]){ tolower(*p), 0 },
				      namesake(other, *p) ? STATE_ABSENT : STATE_DISABLED);
			drop(want, *p);
		}
		if (other[1] && (!has(want, *other) || !has(strchr(want, *other), other[1])))
			drop(want, other[1]);
		for (const char *p = other; *p; p++) {
			add_patch(&goal->in, *p);
			model_load(want, *p);
		}
		goal->in_first = true;
	} else if (command != TAKE_OUT) {
		add_patch(&goal->in, namesake(k->loaded, patch) ?: patch);
		model_load(want, *goal->in.v->build_id);
		goal->in_first = true;
	}
}

/* What engine/probation.c does around a change, without the watching. */
static int try_goal(const struct goal *goal, bool passes)
{
	struct pending undo = { "it" };
	int status;

	for (const char *p = k->stack; *p; p++)
		add_patch(&undo.stack, *p);
	status = pending_write(&undo) ?: execute(goal, &opts);
	if (status || !passes)
		return recover(&undo, &opts) ? ST_FAILED : ST_FAULTED;
	pending_discard(&undo);
	return ST_OK;
}

static int run_command(enum command command, const struct goal *goal)
{
	struct pending pending = {};
	int how;

	k->planned = false;
	*k->touched = 0;
	*k->verbs = 0;
	k->lowest = strlen(k->stack);
	if (fork()) {
		wait(&how);
		CHECK(WIFEXITED(how) && WEXITSTATUS(how) != BROKEN);
		return WEXITSTATUS(how);
	}
	if (!goal)
		_exit(pending_read(&pending) ? recover(&pending, &opts) : ST_NO_PATCH);
	_exit(command == ROLLBACK ? execute_to_the_end("it", goal, &opts, NULL, NULL) :
	      command == APPLY || command == PROBATION ? try_goal(goal, command == APPLY) :
	      execute(goal, &opts));
}

static void pick_mishap(void)
{
	k->countdown = random() % 2 ? -1 : random() % 4;
	k->mishap = random() % NR_MISHAPS;
}

/* However often the recovery is killed or fails in turn, it must end with @want in force. */
static void check_recovery(const char *want)
{
	int status;

	do {
		pick_mishap();
		status = run_command(ROLLBACK, NULL);
		CHECK(status != ST_NO_PATCH && (!status || k->countdown < 0));
	} while (status);
	CHECK(!strcmp(k->stack, want) && !k->open);
	recoveries++;
}

/* With no mishap, what a rehearsal shows is what happens, and what is in place is left alone. */
static void check_plan(enum command command, const struct actions *plan, const char *before,
		       const char *want)
{
	char after[16] = "", touched[256] = "";

	for (size_t i = 0; i < plan->after.n; i++)
		push(after, *plan->after.v[i].build_id);
	CHECK(!strcmp(after, want));
	for (size_t i = 0; i < plan->n; i++)
		push(touched, *plan->v[i].name);
	/* An exact goal also unloads what it took out, and a probation then goes back. */
	CHECK(!strncmp(touched, k->touched, strlen(touched)));
	if (command != ROLLBACK && command != REBOOT && command != PROBATION)
		CHECK(!strcmp(touched, k->touched));
	for (size_t i = 0; command != PROBATION && before[i] && before[i] == want[i]; i++)
		CHECK(command == APPLY || !has(k->touched, tolower(before[i])));
	if (command == ROLLBACK && *before && is_cumulative(*want) && !namesake(before, *want))
		CHECK(k->lowest);
}

static void one_command(void)
{
	enum command command = random() % NR_COMMANDS;
	AUTO(actions_free) struct actions plan = {};
	AUTO(goal_free) struct goal goal = {};
	char before[16], want[16];
	bool calm;
	int status;

	if (command == REBOOT)
		*k = (typeof(*k)){ .can_keep = k->can_keep };
	memcpy(before, k->stack, sizeof(before));
	memcpy(want, k->stack, sizeof(want));
	make_goal(command, &goal, want);
	plan_from_now(&plan, &goal);
	pick_mishap();
	calm = k->countdown < 0;
	status = run_command(command, &goal);
	calm |= k->countdown >= 0;
	kills += status == KILLED;
	failures += !calm && status != KILLED;
	if (calm) {
		CHECK(status == (command == PROBATION ? ST_FAULTED : ST_OK));
		check_plan(command, &plan, before, want);
	}
	if (status == ST_OK || status == ST_FAULTED)
		CHECK(!strcmp(k->stack, status ? before : want) && !k->open);
	else if (command == ROLLBACK && status == KILLED)
		check_recovery(want);
	else if (command == APPLY || command == PROBATION)
		check_recovery(before);
	CHECK(access(RUN_DIR "/probation", F_OK));
	/* The kernel ends by itself a transition that a plain command left open. */
	if (k->open)
		end_transition();
	for (size_t i = strlen(k->kept); i--;)
		if (has(k->stack, k->kept[i]))
			drop(k->kept, k->kept[i]);
}

int main(int argc, char **argv)
{
	report = fdopen(dup(STDERR_FILENO), "w");
	k = mmap(NULL, sizeof(*k), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (argc != 3 || mkdir(RUN_DIR, 0755) || !freopen("/dev/null", "w", stderr))
		return ST_USAGE;
	for (int i = 0; i < atoi(argv[2]); i++) {
		seed = atoi(argv[1]) + i;
		srandom(seed);
		*k = (typeof(*k)){ .can_keep = seed % 2 };
		for (int n = 0; n < COMMANDS; n++)
			one_command();
	}
	printf("%d commands, %ld kills, %ld failures, %ld recoveries\n", atoi(argv[2]) * COMMANDS,
	       kills, failures, recoveries);
	return ST_OK;
}
