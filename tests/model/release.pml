/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A Spin model of the end of a patch: disable or force, release, the exit
 * function and the final check before the module is freed. Define a NO_* name to
 * remove that protection, or a BEYOND_* name to claim something that is not promised.
 *
 * The patch is marked or not. One task calls the changed function, and so does
 * the patch's own thread or work item. Three things must hold: only a forced
 * task mixes versions, no call is in the patch once it is released or taken
 * apart, and nothing runs in the module once it is freed.
 *
 * A task can be preempted, and its stack read, between any two steps.
 * switch.pml has running tasks, reversals and the races of switching.
 */

#include "resched.inc"
#include "witness.inc"

#define TASKS	2
#define CALLER	0
#define OWN	1
#define OLD	0
#define NEW	1

/* What a call of the changed function shows on the stack. A callback is a helper too. */
mtype = { no_frame, at_entry, replacement, helper };

bool marked;
bool ever_forced;
bool disabling, released, taken_apart, freed;

bit view[TASKS] = NEW;
mtype frame[TASKS] = no_frame;
bool own_frame;			/* of the thread's or the work item's function */
bool own_started;
bool own_known;			/* it has begun to run, so the core can tell whose it is */
bool awake[TASKS];
bool holds_grace[TASKS];
bool forced[TASKS];

/* The core cannot see these. The assertions use them to tell whether the guarantee applies. */
bool came_back[TASKS];		/* into the module, since a search last found it there */
bool uncovered[TASKS];		/* it slept in a tail callee, or came back from one twice */

#define IN_MODULE(t) (frame[t] == replacement || frame[t] == helper || (t == OWN && own_frame))

#ifdef NO_HELPER_CHECK
#define HELPER_BLOCKS(t) false
#else
#define HELPER_BLOCKS(t) (frame[t] == helper && t != OWN)
#endif

#define BLOCKS(t) (frame[t] == at_entry || frame[t] == replacement || HELPER_BLOCKS(t))

/* The core cannot tell the thread's own frames from a helper that a replacement jumped to. */
#ifdef BEYOND_OWN_TAIL_CALL
#define OWN_TAIL_CALL false
#else
#define OWN_TAIL_CALL (me == OWN && frame[me] != replacement)
#endif

/* A task in a tail callee is switched, as on stock. The core only delays freeing the module. */
#ifdef BEYOND_MIXED_CALLBACK
#define MAY_MIX (forced[me] || OWN_TAIL_CALL || uncovered[me])
#else
#define MAY_MIX (forced[me] || OWN_TAIL_CALL || uncovered[me] || in_callback)
#endif

/* One step of a call of the changed function. Stock never frees a forced task's code. */
inline run_call()
{
	assert(view[me] == NEW || MAY_MIX);
	assert(!(released || taken_apart) || (!forced[me] && (uncovered[me] || OWN_TAIL_CALL)));
	assert(!freed || (me == CALLER && uncovered[me]))
}

inline run_own()
{
	assert(!freed)
}

inline fall_asleep()
{
	awake[me] = false;
	holds_grace[me] = false
}

inline sleep()
{
	atomic { fall_asleep() };
	awake[me] = true
}

inline may_sleep()
{
	if
	:: sleep()
	:: skip
	fi
}

/* Code outside the module, reached by a tail call, up to its use of the callback. */
inline tail_callee()
{
	if
	:: skip
	:: /* It loops on cond_resched(), and never sleeps. One round stands for all. */
	   atomic {
		WITNESS(holds_grace[me], "a grace period waits for a cond_resched() loop");
		RESCHED_HOOK(holds_grace[me])
	   }
	:: atomic {
#ifndef BEYOND_SLEEPING_CALLEE
		uncovered[me] = true;
#endif
		fall_asleep()
	   };
	   awake[me] = true
	fi
}

inline come_back()
{
#ifndef BEYOND_SECOND_RETURN
	uncovered[me] = uncovered[me] || came_back[me];
#endif
	came_back[me] = true
}

inline call_changed()
{
	/* A task with the old view never enters the patch, so its calls are left out. */
	atomic { view[me] == NEW -> frame[me] = at_entry };
	atomic {
		WITNESS(marked && forced[me], "forced after the handler's choice");
		frame[me] = replacement;
		run_call()
	};
	/* An ordinary call leaves the replacement's frame on the stack. */
	may_sleep();
	atomic { run_call() };
	if
	:: atomic { !marked -> frame[me] = helper };
	   may_sleep();
	   atomic { run_call() }
	:: skip
	fi;
	do
	:: atomic { !marked -> frame[me] = no_frame };
	   tail_callee();
	   atomic { come_back(); frame[me] = helper; in_callback = true; run_call() };
	   may_sleep();
	   atomic { run_call() }
	:: break
	od;
	atomic {
		frame[me] = no_frame;
		in_callback = false;
		came_back[me] = false;
		uncovered[me] = false
	}
}

/* The task returns to user space, or exits. */
inline leave_kernel()
{
	fall_asleep();
	forced[me] = false;
	view[me] = (disabling -> OLD : NEW)
}

proctype caller(bit me)
{
	bool in_callback;

	do
	:: awake[me] = true;
	   do
	   :: call_changed()
	   :: sleep()
	   :: break
	   od;
	   atomic { leave_kernel() }
	od
}

proctype own(bit me)
{
	bool in_callback;

end_unstarted:
	atomic { own_started -> own_known = true; own_frame = true; run_own() };
	do
	:: sleep(); atomic { run_own() }
	:: call_changed()
	:: break
	od;
	do
	:: atomic { !marked -> own_frame = false };
	   tail_callee();
	   atomic { come_back(); own_frame = true; run_own() };
	   may_sleep();
	   atomic { run_own() }
	:: break
	od;
	atomic {
		run_own();
		own_frame = false;
		own_started = false;
		own_known = false;
		came_back[me] = false;
		uncovered[me] = false;
		leave_kernel()
	};
	goto end_unstarted
}

inline start_own()
{
	own_started = true;
	awake[OWN] = true
}

/* A Tasks-RCU grace period stops waiting for a task at its first sleep, wherever that is. */
inline grace_period()
{
	holds_grace[CALLER] = awake[CALLER];
	holds_grace[OWN] = awake[OWN];
	!holds_grace[CALLER] && !holds_grace[OWN]
}

#if defined(NO_FORCED_OWN_CHECK)
#define IGNORED(t) (t == OWN && !final_check)
#elif defined(NO_FINAL_OWN_CHECK)
#define IGNORED(t) (t == OWN && !forced[t])
#else
#define IGNORED(t) (t == OWN && !final_check && !forced[t])
#endif

/*
 * The final check counts the patch's own task wherever it is. That task may be asleep
 * already, so that no grace period waits for it, and be in a tail callee when it is checked.
 */
#ifdef NO_FINAL_OWN_TASK
#define OWN_IN_FINAL_CHECK(t) false
#else
#define OWN_IN_FINAL_CHECK(t) (t == OWN && final_check && own_known)
#endif

inline check_stack(t)
{
	atomic {
		if
		:: (IN_MODULE(t) || OWN_IN_FINAL_CHECK(t)) && !IGNORED(t) ->
			found = true; came_back[t] = false
		:: else
		fi
	}
}

inline search()
{
	found = false;
	check_stack(CALLER);
	check_stack(OWN)
}

inline search_until_empty()
{
	do
	:: search();
	   if
	   :: found
	   :: else -> break
	   fi
	od
}

inline switch_or_force(t)
{
	atomic {
		if
		:: view[t] == OLD
		:: view[t] == NEW && !BLOCKS(t) -> view[t] = OLD
		:: view[t] == NEW && (t == CALLER || own_started) ->
			/* force */
			view[t] = OLD;
			forced[t] = true;
			ever_forced = true
		fi
	}
}

/* A task that was switched by its stack is neither in a marked patch nor on its way there. */
#if defined(NO_UNMARKED_GRACE)
#define MAY_BE_ON_WAY_IN ever_forced
#elif defined(NO_FORCED_GRACE)
#define MAY_BE_ON_WAY_IN (!marked)
#else
#define MAY_BE_ON_WAY_IN (!marked || ever_forced)
#endif

proctype core()
{
	bool found, final_check = false;

	disabling = true;
	if
	:: switch_or_force(CALLER); switch_or_force(OWN)
	:: switch_or_force(OWN); switch_or_force(CALLER)
	fi;

#ifndef NO_FORCED_PIN
	marked || !forced[CALLER];
	marked || !forced[OWN];
#endif
	do
	::
	   if
	   :: MAY_BE_ON_WAY_IN || found -> grace_period()
	   :: else
	   fi;
#ifndef NO_RELEASE_SEARCH
	   search();
#endif
	   if
	   :: found ->
		WITNESS(!marked && !forced[CALLER], "a task that came back in pins the module");
		search_until_empty();
#ifdef NO_RELEASE_REPEAT
		break
#else
		found = true
#endif
	   :: else -> break
	   fi
	od;
	atomic {
		WITNESS(marked && forced[CALLER], "released with a forced task in the kernel");
		WITNESS(!marked, "an unmarked patch is released");
		WITNESS(!MAY_BE_ON_WAY_IN && awake[CALLER], "released with no grace period");
		WITNESS(own_frame, "released under its own thread");
		released = true
	}
}

proctype loader()
{
	bool found, final_check = true;

	if
	:: released
	:: /* A failed init function or rmmod -f, which ignore the module's references. */
	   !released ->
#ifndef NO_EARLY_RELEASE
	   released
#endif
	fi;
	taken_apart = true;

	/* The exit function, if it runs, waits for the thread, ignores it, or starts it. */
	if
	:: !own_started
	:: skip
	:: atomic { !own_started -> start_own() }
	fi;

#ifndef NO_FINAL_GRACE
	grace_period();
#endif
#ifndef NO_FINAL_SEARCH
	search_until_empty();
#endif
	atomic {
		WITNESS(marked, "a marked patch is freed");
		WITNESS(!marked, "an unmarked patch is freed");
		freed = true
	}
}

init
{
	atomic {
		if
		:: marked = true
		:: skip
		fi;
		if
		:: start_own()
		:: skip
		fi;
		run caller(CALLER);
		run own(OWN);
		run core();
		run loader()
	}
}
