/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A Spin model of the switch at a function's entry. Define a NO_* name to
 * remove that protection, or a BEYOND_* name to claim something that is not
 * promised.
 *
 * One task has yet to switch. It runs every program that three functions allow:
 * calls from two places in each caller, tail calls, sleeps, and sections with
 * preemption off. F changes, G may, and H does not.
 *
 * Its view must not change between two calls unless the stock core could have
 * switched it there, or they are two rounds of one call that it slept in.
 */

#include "witness.inc"

#define F	0
#define G	1
#define H	2

#ifndef DEPTH
#define DEPTH	3
#endif

/*
 * A call is the return addresses on the stack, one digit each: two places in the
 * task's outermost function, and two in each of the others.
 */
#define BASE		9
#define FIRST_PLACE	(depth == 0 -> 1 : 3 + 2 * stack[depth - 1])
#define FROM(call)	((call) % BASE)
#define OUTER(call)	((call) / BASE)

/* The code that the transition leaves behind. */
mtype = { unchanged, original, unmarked, marked };
mtype leaving[3] = unchanged;

bool full_preempt;		/* the preemption model; otherwise none or voluntary */
bool preemptible = true;
bool pending, switched;

byte stack[DEPTH], depth;
short call;
byte changed_frames;
byte outermost;			/* of the changed frames: its function, */
short outermost_call;		/* and its call */

/* Where the core last saw the task asleep; at first, in an earlier transition. */
byte seen_in = F;
short seen_call = 1;

/* The core cannot see these. Only the assertions use them. */
bool stock_could = true;	/* since the last call of a changed function */
bool slept, returned;		/* in and from outermost_call, which outlives its frame */

#define CHANGED(fn)	(leaving[fn] != unchanged)

#if defined(NO_ORIGINAL_CHECK)
#define HAS_NO_TAIL_CALL(fn) (leaving[fn] != unmarked)
#elif defined(NO_MARK_CHECK)
#define HAS_NO_TAIL_CALL(fn) (leaving[fn] != original)
#else
#define HAS_NO_TAIL_CALL(fn) (leaving[fn] == marked || !CHANGED(fn))
#endif

#ifdef NO_OTHER_SITE_CHECK
#define FRAMES_ARE_COMPLETE HAS_NO_TAIL_CALL(fn)
#else
#define FRAMES_ARE_COMPLETE (HAS_NO_TAIL_CALL(F) && HAS_NO_TAIL_CALL(G))
#endif

#if defined(NO_MODEL_CHECK)
#define MAY_BE_PREEMPTED preemptible
#elif defined(NO_PREEMPTIBLE_CHECK)
#define MAY_BE_PREEMPTED full_preempt
#else
#define MAY_BE_PREEMPTED (full_preempt && preemptible)
#endif

#ifdef NO_ALONE_CHECK
#define ALONE true
#else
#define ALONE !CHANGED(G)
#endif

#if defined(NO_RETURN_ADDRESS_CHECK)
#define SAME_CALL (seen_call != 0 && OUTER(seen_call) == OUTER(call))
#elif defined(NO_OUTER_FRAME_CHECK)
#define SAME_CALL (FROM(seen_call) == FROM(call))
#else
#define SAME_CALL (seen_call == call)
#endif

#ifdef NO_FRAME_CHECK
#define STACK_IS_SAFE true
#else
#define STACK_IS_SAFE (changed_frames == 0)
#endif

#define SAME_SLEEPER (changed_frames == 0 && outermost == fn && outermost_call == call && slept)

/* A function that comes back to itself by tail calls looks just like the next round. */
#ifdef BEYOND_TAIL_RECURSION
#define NEXT_ROUND (SAME_SLEEPER && returned)
#else
#define NEXT_ROUND SAME_SLEEPER
#endif

inline witness_shapes()
{
	WITNESS(!full_preempt && !stock_could && returned && !slept, "a pair with no sleep");
	WITNESS(!stock_could && !returned && changed_frames == 0 && outermost == G && fn == F &&
		seen_in == F && seen_call == call, "a cycle of tail calls");
	WITNESS(ALONE && returned && seen_call && seen_call != call, "a call from another place")
}

inline handler()
{
	witness_shapes();
	if
	:: STACK_IS_SAFE && MAY_BE_PREEMPTED && FRAMES_ARE_COMPLETE ->
		WITNESS(CHANGED(G), "a preemptible task switches");
		assert(stock_could);
		switched = true
	:: STACK_IS_SAFE && ALONE && seen_in == fn && SAME_CALL ->
		WITNESS(!stock_could && returned && !full_preempt, "a looping thread switches");
		assert(stock_could || NEXT_ROUND);
		switched = true
	:: /* The check is rate-limited, so the handler may skip it at any entry. */
	   skip
	fi;

#ifndef NO_FORGETTING
	/*
	 * The record of where the task slept is valid for the next entry only, checked or
	 * not. Otherwise a call from elsewhere could begin work that the sleeping call ends.
	 */
	if
	:: seen_in == fn -> seen_in = F; seen_call = 0
	:: else
	fi
#endif
}

inline enter()
{
	if
	:: fn = F
	:: fn = G
	:: fn = H
	fi;
	if
	:: CHANGED(fn) ->
		if
		:: pending -> handler()
		:: else
		fi;
		stock_could = false;
		if
		:: changed_frames == 0 ->
			outermost = fn;
			outermost_call = call;
			slept = false;
			returned = false
		:: else
		fi;
		changed_frames++
	:: else
	fi;
	stack[depth] = fn;
	depth++;
	fn = F
}

inline drop_frame()
{
	depth--;
	changed_frames = changed_frames - CHANGED(stack[depth]);
	stack[depth] = F
}

/* The core polls, so it may miss any sleep. */
inline may_be_seen()
{
	if
	:: pending && changed_frames > 0 -> seen_in = outermost; seen_call = outermost_call
	:: skip
	fi
}

/* A switch at one of stock's own switching points is always allowed, so none is modelled. */
inline step()
{
	if
	:: !pending ->
#ifndef NO_FRESH_START
		seen_call = 0;
#endif
		pending = true
	:: preemptible = !preemptible
	:: /* A sleep, cond_resched() or, with no frames, a visit to user space. */
	   preemptible ->
		if
		:: changed_frames == 0 -> stock_could = true
		:: else -> slept = true
		fi;
		may_be_seen()
#ifdef NO_ASLEEP_CHECK
	:: full_preempt && preemptible -> may_be_seen()
#endif
	:: depth < DEPTH ->
		if
		:: call = call * BASE + FIRST_PLACE
		:: call = call * BASE + FIRST_PLACE + 1
		fi;
		enter()
	:: /* A tail call, with no instruction between the two frames. */
	   depth > 0 && leaving[stack[depth - 1]] != marked ->
		drop_frame();
		enter()
	:: depth > 0 ->
		drop_frame();
		returned = returned || call == outermost_call;
		call = OUTER(call)
	fi;
	stock_could = stock_could || (full_preempt && preemptible && changed_frames == 0)
}

inline choose_code(changed)
{
	if
	:: leaving[changed] = original
	:: leaving[changed] = unmarked
	:: leaving[changed] = marked
	fi
}

active proctype task()
{
	byte fn;

	atomic {
		choose_code(F);
		if
		:: choose_code(G)
		:: skip
		fi;
		if
		:: full_preempt = true
		:: skip
		fi
	};
	do
	:: atomic { !switched -> step() }
	:: switched -> break
	od
}
