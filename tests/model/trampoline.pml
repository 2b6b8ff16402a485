/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A Spin model of a second user of Tasks RCU, beside the core. A tracer unhooks its
 * trampoline, waits for a grace period, and frees it. The trampoline calls code that loops on
 * cond_resched() and never sleeps. Meanwhile the core turns its hook in cond_resched() on
 * and off, for transitions that have nothing to do with the tracer.
 *
 * No task may return into the trampoline once it is freed. resched.inc has the one protection.
 */

#include "resched.inc"
#include "witness.inc"

#define TASKS	2

bool resched_hook;
bool hooked = true;		/* the traced function calls the trampoline */
bool freed;
bool awake[TASKS], holds_grace[TASKS];

inline cond_resched()
{
	if
	:: resched_hook ->
		WITNESS(holds_grace[me], "the hook runs in a trampoline that waits to be freed");
		RESCHED_HOOK(holds_grace[me])
	:: else
	fi
}

active [TASKS] proctype task()
{
	byte me = _pid;

	do
	:: awake[me] = true;
	   if
	   :: hooked ->
		do
		:: atomic { cond_resched() }
		:: break
		od;
		assert(!freed)
	   :: else
	   fi;
	   atomic { awake[me] = false; holds_grace[me] = false }
	od
}

active proctype tracer()
{
	hooked = false;
	holds_grace[0] = awake[0];
	holds_grace[1] = awake[1];
	!holds_grace[0] && !holds_grace[1];
	atomic { WITNESS(resched_hook, "freed while the hook is on"); freed = true }
}

active proctype core()
{
	do
	:: resched_hook = !resched_hook
	od
}
