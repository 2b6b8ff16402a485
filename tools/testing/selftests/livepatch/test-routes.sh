#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each route by which a task switches to the new view works by itself: the stack check, the
# return to user space, the idle loop, an offline CPU, cond_resched(), fork and the fake signal.
#
# The job in klpt_target2 holds the transition open, so a task that runs the new code must have
# been switched individually. The tracepoint livepatch_task_switch names the route.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

TARGET=$DEBUGFS/klpt_target
FUNCS=funcs=klpt_target:klpt_one,klpt_target:klpt_two,klpt_target2:klpt_one

set_up_all() {
	[[ -d ${CPU1%/*} ]] || skip "this needs two CPUs"
	shrink_trace_buffers
	# CPU 1 is for the task under test.
	set_affinity $$ 0 && load klpt_target && load klpt_target2
}

# open_transition FILTER: start a transition that stays open, and trace the switches and stack
# checks of the tasks that match FILTER.
open_transition() {
	local JOB

	trace_events livepatch_task_switch "$1"
	trace_events livepatch_verdict "$1"
	block klpt_target2
	load klpt_patch $FUNCS
}

assert_job_is_held() {
	wait_for traced "livepatch_verdict: pid=$JOB reason=in_function frame=klpt_one+"
	assert_file "/proc/$JOB/patch_state" 0
	assert_runs ask 'task=old irq=old'
}

# assert_switched PID ROUTE
assert_switched() {
	wait_for traced "livepatch_task_switch: pid=$1 "
	assert_like "$REPLY" "* route=$2" "the switch"
	assert_file "/proc/$1/patch_state" 1
	assert in_transition klpt_patch
}

assert_job_switched() {
	assert_switched "$JOB" "$1"
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
}

case_a_sleeping_task_is_switched_by_its_stack() {
	start_job user sleep
	open_transition "pid == $JOB"
	assert_job_switched stack
}

case_a_thread_is_switched_by_its_stack_only_once_it_sleeps_elsewhere() {
	block
	open_transition "pid == $JOB"
	assert_job_is_held
	put "$TARGET/leave" 1
	assert_job_switched stack
}

# The task is made real-time so that it is not preempted on its way out of the kernel, where a
# stack check could switch it first.
case_a_user_task_is_switched_as_it_leaves_the_kernel() {
	background eval \
		"put $TARGET/run hold; slurp $TARGET/two; put $TMP/ran \$REPLY; sleep_for 600"
	defer end_job
	wait_for file_is "$TARGET/pid" '[1-9]*'
	JOB=$REPLY
	set_affinity "$JOB" 1
	chrt -fp 1 "$JOB"
	open_transition "pid == $JOB"
	assert_job_is_held
	end_job
	assert_switched "$JOB" kernel_exit
	wait_for file_is "$TMP/ran" '?*'
	assert_eq "$REPLY" klpt_patch
}

case_a_task_that_never_leaves_user_space_does_not_block() {
	local spinner

	background eval 'while :; do :; done'
	spinner=$REPLY
	set_affinity "$spinner" 1
	open_transition "pid == $spinner"
	# If the task happens to be preempted, a stack check switches it instead.
	assert_switched "$spinner" '@(kernel_exit|stack)'
}

# assert_cpu1_runs old|PATCH: an interrupt of CPU 1's idle task runs this version.
assert_cpu1_runs() {
	wait_for file_is "$TARGET/cpus" '*cpu=1 idle=1 *'
	assert_like "$REPLY" "*cpu=1 idle=1 ran=$1*"
}

# An idle task that is not running is in schedule_idle(). With that function patched, a stack
# check cannot switch it, so only the idle loop can.
case_idle_tasks_switch_in_the_idle_loop() {
	load_hazard
	trace_events livepatch_task_switch 'pid == 0'
	load_patch klpt_fix wrap=schedule_idle
	assert traced 'pid=0 cpu=0 route=idle'
	assert traced 'pid=0 cpu=1 route=idle'
}

case_an_idle_cpu_runs_the_new_code_in_mid_transition() {
	open_transition 'pid == 0'
	# If another task happens to have the CPU, a stack check switches the idle task instead.
	wait_for traced 'pid=0 cpu=1 route=@(idle|stack)'
	assert_cpu1_runs klpt_patch
	assert in_transition klpt_patch
}

open_transition_without_cpu1() {
	need_config HOTPLUG_CPU
	override $CPU1 0
	open_transition 'pid == 0'
}

# CPU 1 comes online with the patch, is offline while it is disabled, and comes back without it.
assert_cpu1_follows_patch() {
	put $CPU1 1
	assert_cpu1_runs klpt_patch
	put $CPU1 0
	disable_patch klpt_patch
	put $CPU1 1
	assert_cpu1_runs old
}

case_an_offline_cpu_does_not_block_and_comes_back_with_the_new_code() {
	open_transition_without_cpu1
	wait_for traced 'pid=0 cpu=1 route=offline'
	end_job klpt_target2
	wait_settled klpt_patch
	assert_cpu1_follows_patch
}

case_a_cpu_comes_and_goes_during_a_transition_and_its_reversal() {
	open_transition_without_cpu1
	wait_for file_is "$KLP/klpt_patch/pending" 1
	assert_cpu1_follows_patch
}

# The thread checks its own stack at each cond_resched(), before it yields the CPU.
busy_thread_switches_in_cond_resched() {
	local verdicts=$TRACING/events/livepatch/livepatch_verdict

	set_preempt "$1"
	vacate_cpu1
	start_job kthread churn
	set_affinity "$JOB" 1
	open_transition "pid == $JOB"
	# Stop tracing at the thread's first check, or later ones would overwrite it before it
	# is read.
	defer put "$TRACING/tracing_on" 1
	defer eval "echo '!traceoff' >>$verdicts/trigger"
	put "$verdicts/trigger" "traceoff:1 if common_pid == $JOB"
	wait_for file_is "$TRACING/tracing_on" 0
	# Match the pid only: the tracer learns a task's name only when the task leaves its CPU.
	assert traced "-$JOB *livepatch_verdict: pid=$JOB reason=in_function"
	put "$verdicts/enable" 0
	put "$TRACING/tracing_on" 1
	assert_runs ask 'task=old irq=old'
	# If the thread were preempted, a stack check could switch it, so make it real-time
	# until it has switched. That can take a while: the previous transition may still be
	# turning the cond_resched() hook off, before this one turns it on again.
	chrt -fp 1 "$JOB"
	put "$TARGET/leave" 1
	wait_for file_is "/proc/$JOB/patch_state" 1
	chrt -op 0 "$JOB"
	assert_job_switched cond_resched
	end_job
}

case_an_interrupt_runs_the_view_of_the_task_under_it() {
	block
	open_transition "pid == $JOB"
	assert_job_is_held
	wait_for file_is "$KLP/klpt_patch/pending" 2
	assert_file "$TARGET/cpus" 'cpu=0 idle=0 ran=klpt_patch*'

	end_job
	block
	put "$KLP/klpt_patch/enabled" 0
	assert_blocked klpt_patch
	assert_file "$TARGET/cpus" 'cpu=0 idle=0 ran=old*'
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
}

# A child has no frames that could tie it to its parent's code.
case_the_child_of_a_blocked_task_starts_in_the_view_that_is_aimed_for() {
	local fork

	! on_arch powerpc64le || skip "its kernel_thread() cannot start a function of a module"
	address_of kernel_thread
	fork=$REPLY
	block
	load klpt_patch $FUNCS
	put "$TARGET/fork" "$fork"
	assert_runs child klpt_patch
	assert_runs ask 'task=old irq=old'
	assert_blocked klpt_patch

	disable_patch klpt_patch
	put "$TARGET/fork" "$fork"
	assert_runs child old
}

case_the_child_of_a_switched_task_has_the_new_code() {
	open_transition "pid == $BASHPID"
	assert_runs two klpt_patch
	(assert_runs two klpt_patch && assert_file /proc/self/patch_state 1) || fail "in the child"
}

case_after_15_seconds_user_tasks_are_signalled_and_threads_woken() {
	local user thread start

	assert_file "$KLP_PARAMS/signal_ms" 15000
	start_job user doze
	user=$JOB
	start_job kthread doze klpt_target2
	thread=$JOB start=$SECONDS
	load klpt_patch $FUNCS
	wait_for file_is "$KLP/klpt_patch/pending" 2
	assert_file "/proc/$user/patch_state" 0
	assert_file "/proc/$thread/patch_state" 0
	wait_settled klpt_patch
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
	assert_log 'livepatch: signaling remaining tasks'
	# Check only a lower bound, since a loaded machine can make the wait longer.
	assert test $((SECONDS - start)) -ge 14
}

mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" "${PREEMPT_MODELS[@]/#/busy_thread_switches_in_cond_resched }"
