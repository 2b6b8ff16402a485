#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Transitions finish even with tasks that are hard to catch outside the patched code: deep
# stacks, CPU-bound threads, workers and restarted system calls. A task that never leaves that
# code still blocks.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_a_thread_that_never_leaves_blocks() {
	load_hazard
	spawn stay
	assert_stack klpt_plain+
	# From inside klpt_plain() the thread keeps entering klpt_other(), and must not switch
	# there.
	load klpt_patch "funcs=$PLAIN,$OTHER"
	wait_for has_waited klpt_patch 500
	assert_blocks klpt_patch in_function klpt_plain klpt_hazard
	assert_report old
	end_scenarios
	wait_settled klpt_patch
}

case_a_deep_stack_is_read_to_its_end() {
	load_hazard
	park_kthread deep
	slurp "$HAZARD/report"
	((REPLY > 200)) || fail "the stack has only $REPLY frames"
	load_patch klpt_patch "funcs=$PLAIN"
	assert is_parked "$TASK"

	load klpt_patch2 "funcs=$OTHER"
	assert_blocks_until_released klpt_patch2 in_function klpt_other klpt_hazard
}

# a_cpu_bound_thread_switches_with_preempt MODEL
a_cpu_bound_thread_switches_with_preempt() {
	load_hazard
	set_preempt "$1"
	vacate_cpu1
	park_kthread hog
	trace_task_switch
	load klpt_patch "funcs=$PLAIN"
	assert_blocks_until_released klpt_patch in_function klpt_plain klpt_hazard
	assert_route cond_resched
	wait_for file_is "$HAZARD/report" klpt_patch
}

# a_virtual_cpu_switches_without_a_signal_with_preempt MODEL: it has CPU 1 to itself.
a_virtual_cpu_switches_without_a_signal_with_preempt() {
	load_hazard
	set_preempt "$1"
	vacate_cpu1
	override "$KLP_PARAMS/signal_ms" 0
	background put "$HAZARD/run" guest
	TASK=$REPLY
	defer end_scenarios
	set_affinity "$TASK" 1
	chrt -fp 1 "$TASK"
	wait_for file_is "$HAZARD/report" old
	load_patch klpt_patch "funcs=$PLAIN,$OTHER"
	wait_for file_is "$HAZARD/report" klpt_patch
	disable_patch klpt_patch
	wait_for file_is "$HAZARD/report" old
	end_scenarios
	wait "$TASK" || fail "the loop was interrupted"
}

case_the_worker_that_runs_the_transition_does_not_block_it() {
	load_hazard
	spawn_many_kthreads
	put "$HAZARD/run" new_workers
	load_patch klpt_fix "wrap=$(work_caller)"
	unload_patch klpt_fix
}

# resched_hook_is 0|1: compare the bool klp_resched_hook_on. It is the first of the four bytes
# that "peek" reads, and so the most significant on big-endian s390x.
resched_hook_is() {
	slurp "$HAZARD/peek"
	! on_arch s390x || REPLY=$((REPLY >> 24))
	(((REPLY & 0xff) == $1))
}

step_has_switched() { run_to_next_park && is_settled klpt_patch; }

case_a_thread_that_is_only_ever_seen_asleep_switches_in_cond_resched() {
	load_hazard
	address_of klp_resched_hook_on
	put "$HAZARD/address" "$REPLY"
	wait_for resched_hook_is 0
	park_kthread rounds
	trace_task_switch
	load klpt_patch "funcs=$PLAIN,$OTHER"
	wait_for resched_hook_is 1
	wait_for step_has_switched
	assert_route '@(cond_resched|stack)'
}

case_a_system_call_restarts_unseen_in_the_new_code() {
	load_hazard
	override "$KLP_PARAMS/signal_ms" 200
	park_user_task restart
	assert_stack klpt_plain+
	load_patch klpt_patch "funcs=$PLAIN"
	assert_stack klpt_new+
	release
	wait "$TASK" || fail "the write() was seen to fail"
	assert_report klpt_patch
}

mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" "${PREEMPT_MODELS[@]/#/a_cpu_bound_thread_switches_with_preempt }" \
	"${PREEMPT_MODELS[@]/#/a_virtual_cpu_switches_without_a_signal_with_preempt }"
