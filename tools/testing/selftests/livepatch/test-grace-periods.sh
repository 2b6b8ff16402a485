#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The core ends no grace period of the host's, and frees or undoes nothing that the host's grace
# periods would have protected. A task that has nothing to do with a patch does not pin it.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# Start a thread that loops on cond_resched() inside klpt_plain(), and never sleeps.
start_yielding() {
	need_config TASKS_RCU
	park_kthread running
}

# A blocked transition turns the cond_resched() hook on. The first grace period outlasts the worker
# that does so, and shows that nothing but the yielding thread holds up the second.
case_cond_resched_does_not_end_a_tasks_rcu_grace_period() {
	local yielder

	load_hazard
	load_blocked
	wait_for has_waited klpt_patch 500
	park_kthread tasks_rcu
	start_yielding
	yielder=$TASK
	spawn tasks_rcu
	wait_for file_is "$HAZARD/report" waiting
	sleep_for 3
	assert_report waiting
	release "$yielder"
	wait_for is_parked "$TASK"
}

# The thread has no frame in the patch, which left it a callback by a tail call.
case_a_task_that_only_yields_in_a_tail_call_pins_the_module() {
	need_far_tail_calls
	load_hazard
	load_patch klpt_fix shape=detour
	start_yielding
	disable_patch klpt_fix
	assert_pinned klpt_fix running -
	run_to_next_park
	assert_report klpt_fix
	assert_released klpt_fix
}

# Stock would run post_unpatch only after a grace period, however long that takes.
case_such_a_task_holds_up_a_callback() {
	load_hazard
	load_patch klpt_patch3 "funcs=$OTHER" callbacks=1
	start_yielding
	start_disabling klpt_patch3
	wait_for has_waited klpt_patch3 7000
	refute_log '*post_unpatch*'
	release
	unload klpt_patch3
	assert_log '*post_unpatch*'
}

case_such_a_task_does_not_keep_a_marked_patch() {
	load_hazard
	load_patch klpt_patch "funcs=$OTHER"
	start_yielding
	unload_patch klpt_patch
	assert is_parked "$TASK"
}

# assert_target_outlasts_caller KIND REPORT: the last call of the leaving target finds what the
# patch's pre_patch and post_patch set up, each as 1 or 0, and 42 through a relocation.
assert_target_outlasts_caller() {
	[[ -d ${CPU1%/*} ]] || skip "this needs two CPUs"
	load_hazard
	vacate_cpu1
	load klpt_leaver "caller=$1"
	load_patch klpt_leaver_fix
	unload klpt_leaver
	wait_for file_is "$HAZARD/report" '?*'
	assert_report "$2"
}

case_a_target_is_unpatched_after_its_rcu_readers() { assert_target_outlasts_caller rcu '1 1 42'; }
case_and_after_its_asynchronous_functions() { assert_target_outlasts_caller async '1 1 42'; }

# As on stock, pre_unpatch does not wait for a task that is merely awake in the replacement.
case_post_unpatch_also_waits_for_a_task_that_has_not_slept() {
	need_config TASKS_RCU
	assert_target_outlasts_caller plain '1 [01] 42'
}

# a_kretprobe_does_not_make_a_user_task_pin PATCH: a runnable task's stack cannot be unwound past
# a kretprobe, and the spinner is in schedule() whenever it is off its CPU.
a_kretprobe_does_not_make_a_user_task_pin() {
	need_config KRETPROBES
	load_hazard
	load_patch "$1" "funcs=$PLAIN"
	add_kretprobe schedule
	override "$TRACING/events/klpt/schedule/enable" 1
	background eval 'while :; do :; done'
	unload_patch "$1"
	refute_log '*pinned*'
}

# The hotplug lock is held from before the last task switches until the end of the case.
case_a_cpu_that_is_coming_up_pins_nothing() {
	local blocker onliner

	need_config HOTPLUG_CPU
	need_x86 "an ftrace that does without the hotplug lock"
	load_hazard
	override $CPU1 0
	load_patch klpt_patch3 "funcs=$PLAIN"
	park_kthread hold
	blocker=$TASK
	start_disabling klpt_patch3
	assert_blocks klpt_patch3 in_function
	park_kthread slow_cpu
	background put $CPU1 1
	onliner=$REPLY
	defer end_scenarios
	wait_for is_parked "$onliner"
	release "$blocker"
	wait_for is_unused klpt_patch3
	assert is_parked "$onliner"
	refute_log '*pinned*'
}

mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" "a_kretprobe_does_not_make_a_user_task_pin "klpt_patch{,3}
