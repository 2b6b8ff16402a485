/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A Spin model of how tasks switch. Documentation/livepatch/safety.rst says
 * what it leaves out. Define one of the NO_* names to remove that protection.
 *
 * One patch is enabled and disabled without end, with any number of reversals.
 * Task 0 forks task 1, which exits and is forked again. Two things must hold:
 * a call and the calls inside it run one version, and no task runs the patch
 * once its module is released. release.pml has the other ways to stay in a
 * module, and entry.pml the switch in the handler.
 *
 * With MARKED the patch makes no tail call, and is released with no grace period.
 */

#include "resched.inc"
#include "witness.inc"

#define TASKS	2
#define OLD	0
#define NEW	1

#ifndef MARKED
#define MARKED	false
#endif

/* What a task's stack shows. */
mtype = { outside, at_entry, in_code };

bit code[2];			/* for each view, the version that the site runs */
bit target;
bool released = true;
bool tasklist_lock;

bit view[TASKS], version[TASKS];
bool pending[TASKS], holdout[TASKS];
bool on_task_list[TASKS], on_exit_list[TASKS];
bool on_cpu[TASKS];
mtype frame[TASKS] = outside;
bool no_preempt[TASKS];		/* an RCU grace period waits for this */
bool on_way_in[TASKS];		/* a Tasks-RCU grace period waits for this */
bool started[TASKS];

#ifdef NO_STACK_CHECK
#define IN_LEAVING_CODE(t) false
#else
#define IN_LEAVING_CODE(t) (frame[t] == in_code && version[t] == code[1 - target])
#endif

#ifdef NO_ENTRY_FRAME
#define STACK_IS_SAFE(t) !IN_LEAVING_CODE(t)
#else
#define STACK_IS_SAFE(t) (!IN_LEAVING_CODE(t) && frame[t] != at_entry)
#endif

#ifdef NO_RUNNING_CHECK
/* What is read from a running task's stack means nothing. */
#define MAY_SWITCH(t) (on_cpu[t] || STACK_IS_SAFE(t))
#else
#define MAY_SWITCH(t) (!on_cpu[t] && STACK_IS_SAFE(t))
#endif

/* Other processes may run between these two steps, while the task is off its CPU. */
inline may_leave_cpu()
{
	on_cpu[me] = false;
	on_cpu[me] = true
}

inline execute()
{
	assert(version[me] == OLD || !released)
}

/* The task takes the target view, unless the core has switched it first. */
inline switch_self()
{
	atomic { taken = pending[me]; pending[me] = false };
	if
	:: taken ->
		seen = target;
		atomic { view[me] = seen; seen = 0; taken = false }
	:: else
	fi
}

/* klp_update_patch_state() */
inline leave_kernel()
{
	no_preempt[me] = true;
	switch_self();
	no_preempt[me] = false
}

/* __klp_sched_try_switch() */
inline cond_resched()
{
	atomic { RESCHED_HOOK(on_way_in[me]); no_preempt[me] = true };
	if
	:: atomic { pending[me] && STACK_IS_SAFE(me) -> skip }; switch_self()
	:: skip
	fi;
	no_preempt[me] = false
}

inline call_patched()
{
	/* The handler chooses, and the task may be preempted on its way there. */
	frame[me] = at_entry;
	seen = view[me];
	atomic { version[me] = code[seen]; seen = 0 };
	may_leave_cpu();
	atomic { frame[me] = in_code; execute() };
	may_leave_cpu();
	cond_resched();

	/* It calls another function of the patch. */
	atomic { execute(); assert(code[view[me]] == version[me]) };

	if
	:: version[me] == NEW && !MARKED ->
		/* Its tail call leaves no frame, and leads back into its module. */
		atomic { frame[me] = outside; on_way_in[me] = true };
		may_leave_cpu();
		cond_resched();
		may_leave_cpu();
		atomic { frame[me] = in_code; execute() };

		/* A sleep there ends the grace period, with the task still inside. */
		atomic { on_cpu[me] = false; on_way_in[me] = false };
		on_cpu[me] = true
	:: else
	fi;
	atomic { execute(); frame[me] = outside; version[me] = OLD }
}

inline fork()
{
#ifndef NO_FORK_LOCK
	atomic { !tasklist_lock -> tasklist_lock = true };
#endif
	view[1] = target;
	atomic { on_task_list[1] = true; started[1] = true };
#ifndef NO_FORK_LOCK
	tasklist_lock = false
#endif
}

inline exit()
{
#ifndef NO_EXIT_LIST
	on_exit_list[me] = true;
#endif
	on_task_list[me] = false;
	call_patched();
	atomic { on_cpu[me] = false; on_exit_list[me] = false; started[me] = false }
}

proctype task(bit me)
{
	bool taken;
	bit seen;

end_unforked:
	atomic { started[me] -> on_cpu[me] = true };
	do
	:: call_patched()
	:: leave_kernel()
	:: cond_resched()
	:: may_leave_cpu()
	/* A holdout's reference keeps a dead task's memory from being used again. */
	:: me == 0 && !started[1] && !holdout[1] -> fork()
	:: me == 1 -> exit(); goto end_unforked
	od
}

inline add_holdout(t, listed)
{
	if
	:: atomic {
		listed && view[t] != target && !holdout[t] ->
		holdout[t] = true;
		pending[t] = true
	   }
	:: atomic { !(listed && view[t] != target && !holdout[t]) -> skip }
	fi
}

/* Start a transition, or its reversal: change the target, then collect the holdouts. */
inline change_target()
{
	atomic { !tasklist_lock -> target = 1 - target };
	add_holdout(0, on_task_list[0]);
#ifdef NO_WALK_ORDER
	add_holdout(1, on_exit_list[1]);
	add_holdout(1, on_task_list[1])
#else
	add_holdout(1, on_task_list[1]);
	add_holdout(1, on_exit_list[1])
#endif
}

/* Switch a holdout if its stack allows. task_call_func() makes that one step. */
inline try_switch(t)
{
	atomic {
		holdout[t] ->
		if
		:: pending[t] && MAY_SWITCH(t) -> pending[t] = false; view[t] = target
		:: else
		fi;
		holdout[t] = (view[t] != target)
	}
}

/* Each task is seen outside its section once, which is all that a grace period gives. */
#define WAIT_FOR(section) !section[0]; !section[1]

#define SEEN_OUTSIDE(t) (!on_cpu[t] && !(frame[t] == in_code && version[t] == NEW))

inline wait_until_unused()
{
#ifndef NO_GRACE
	WAIT_FOR(on_way_in);
#endif
	WITNESS(frame[0] == in_code && version[0] == NEW, "a task outlasts the grace period");
#ifndef NO_SEARCH
	!on_task_list[0] || SEEN_OUTSIDE(0);
	!on_task_list[1] || SEEN_OUTSIDE(1);
	!on_exit_list[1] || SEEN_OUTSIDE(1)
#endif
}

proctype core()
{
	do
	:: code[1 - target] = 1 - code[target];
	   released = false;
	   change_target();
	   do
	   :: try_switch(0)
	   :: try_switch(1)
	   :: /* Reverse the transition. */
	      atomic { pending[0] = false; holdout[0] = false };
	      atomic { pending[1] = false; holdout[1] = false };
#ifndef NO_REVERSAL_WAIT
	      WAIT_FOR(no_preempt);
#endif
	      change_target()
	   :: !holdout[0] && !holdout[1] -> break
	   od;
	   if
	   :: code[target] == OLD && !MARKED -> wait_until_unused()
	   :: else
	   fi;
	   code[1 - target] = code[target];
	   atomic { released = (code[target] == OLD); WITNESS(released, "a patch is released") }
	od
}

init
{
	atomic {
		started[0] = true;
		on_task_list[0] = true;
		run task(0);
		run task(1);
		run core()
	}
}
