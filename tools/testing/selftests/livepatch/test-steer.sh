#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The sysfs file "signal" wakes the tasks that block a transition, and "deadline_ms" reverses a
# transition that takes too long. The parameters signal_ms and deadline_ms do so by default.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_signal_moves_a_user_task_and_wakes_a_kernel_thread() {
	load_hazard
	load klpt_target
	override "$KLP_PARAMS/signal_ms" 0
	start_job kthread doze
	park_user_task restart
	load klpt_patch "funcs=$PLAIN,klpt_target:klpt_one"
	wait_for pending_is klpt_patch 2
	wait_for has_waited klpt_patch 300
	put "$PATCH/signal" 0
	assert has_blocker klpt_patch "$TASK" in_function
	assert has_blocker klpt_patch "$JOB" in_function
	refute_log '*signaling*'

	put "$PATCH/signal" 1
	wait_settled klpt_patch
	assert_log 'livepatch: signaling remaining tasks'
	expect_errno EINVAL put "$PATCH/signal" 1
}

case_signal_ms_applies_to_an_open_transition() {
	load_hazard
	override "$KLP_PARAMS/signal_ms" 0
	park_user_task restart
	load klpt_patch "funcs=$PLAIN"
	assert_blocks klpt_patch in_function
	put "$KLP_PARAMS/signal_ms" 50
	wait_settled klpt_patch
}

case_a_deadline_undoes_a_load_and_names_the_blocker() {
	local start

	load_hazard
	override "$KLP_PARAMS/deadline_ms" 700
	park_kthread hold
	start=${EPOCHREALTIME/./}
	load klpt_patch "funcs=$PLAIN" callbacks=1
	wait_for is_gone klpt_patch
	((${EPOCHREALTIME/./} - start >= 700000)) || fail "the deadline came early"
	assert_plain_runs old
	assert_log "livepatch: 'klpt_patch': *$TASK*klpt_task*"
	assert_log_is 'klpt_patch: p*' '* pre_patch *' '* post_unpatch *'
	unload klpt_patch
}

case_a_deadline_leaves_replaced_patches_in_force() {
	load_hazard
	load_patch klpt_patch2 "funcs=$OTHER"
	load_patch klpt_patch3 "funcs=$PLAIN"
	park_kthread hold
	override "$KLP_PARAMS/deadline_ms" 100
	load klpt_patch "funcs=$PLAIN" replace=1
	unload klpt_patch
	assert_plain_runs klpt_patch3
	assert_file "$KLP/klpt_patch2/stack_order" 1
	assert_file "$KLP/klpt_patch3/stack_order" 2
	assert_file "$KLP/klpt_patch3/deadline_ms" 0
	put "$KLP_PARAMS/deadline_ms" 0
}

case_a_deadline_undoes_a_disable() {
	load_hazard
	load_patch klpt_patch "funcs=$PLAIN"
	put "$PATCH/deadline_ms" 100
	park_kthread hold
	start_disabling klpt_patch
	wait_for file_is "$PATCH/outcome" timed_out
	assert_file "$PATCH/enabled" 1
	assert_plain_runs klpt_patch
	put "$PATCH/deadline_ms" 0
}

case_a_reversal_does_not_time_out() {
	load_hazard
	load_blocked
	assert_file "$PATCH/deadline_ms" 0
	put "$PATCH/deadline_ms" 2147483647
	wait_for has_waited klpt_patch 200
	assert_file "$PATCH/enabled" 1

	# This thread starts in the new view, so it blocks the reversal.
	park_kthread hold
	put "$PATCH/deadline_ms" 50
	wait_for file_is "$PATCH/enabled" 0
	assert_blocks klpt_patch in_function klpt_new klpt_patch
	wait_for has_waited klpt_patch 500
	assert_file "$PATCH/enabled" 0
	release
	wait_for is_gone klpt_patch
}

case_bad_times_are_refused() {
	local file value

	load_hazard
	assert_file "$KLP_PARAMS/deadline_ms" 0
	assert_file "$KLP_PARAMS/signal_ms" 15000
	load_patch klpt_patch "funcs=$PLAIN"
	for file in "$PATCH/deadline_ms" "$KLP_PARAMS"/{deadline,signal}_ms; do
		override "$file" 2147483647
		for value in '' -1 2147483648 99999999999999999999 1.5 '1 2' soon; do
			expect_errno EINVAL put "$file" "$value"
		done
		assert_file "$file" 2147483647
	done
}

run_cases
