#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Transitions finish while a CPU has stopped its tick, be it idle or in a user task.
# cmdline: nohz_full=1

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# True if CPU 1's tick is stopped. This must start no program: that needs grace periods, for
# which PREEMPT_RT wakes threads at every tick.
tick_is_stopped() {
	local list

	IFS= read -rd '' list </proc/timer_list || true
	[[ $list =~ $'\ncpu: 1\n'(.*) && ${BASH_REMATCH[1]} =~ \.tick_stopped\ *:\ ([01]) ]] &&
		((BASH_REMATCH[1]))
}

# wait_for_no_tick IDLE: wait until CPU 1's tick stops, if it can. IDLE is 1 if that CPU is
# idle; only NO_HZ_FULL stops the tick of a busy one.
wait_for_no_tick() {
	if (($1)) || has_config NO_HZ_FULL; then
		wait_for tick_is_stopped
	fi
}

# enable_and_disable IDLE: CPU 1, with its tick stopped, follows a patch in and out.
enable_and_disable() {
	# Reading this file interrupts each CPU, and shows whether it was idle and which code ran.
	local cpus=$DEBUGFS/klpt_target/cpus

	wait_for_no_tick "$1"
	load_patch klpt_patch funcs=klpt_target:klpt_two
	wait_for file_is "$cpus" "*cpu=1 idle=$1 ran=klpt_patch"
	wait_for_no_tick "$1"
	disable_patch klpt_patch
	wait_for file_is "$cpus" "*cpu=1 idle=$1 ran=old"
}

set_up_cpus() {
	need_config HAVE_RELIABLE_STACKTRACE
	vacate_cpu1
	load klpt_target
}

case_an_idle_cpu_with_no_tick() {
	set_up_cpus
	trace_events livepatch_task_switch 'pid == 0'
	enable_and_disable 1
	assert traced 'pid=0 cpu=1 route=@(idle|stack)'
}

case_a_user_task_that_never_enters_the_kernel() {
	set_up_cpus
	background taskset -c 1 bash -c 'while :; do :; done'
	TASK=$REPLY
	wait_for file_is "$DEBUGFS/klpt_target/cpus" '*cpu=1 idle=0 *'
	enable_and_disable 0
	assert kill -0 "$TASK"
}

run_cases
