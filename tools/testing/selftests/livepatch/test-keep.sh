#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# With 1 in its sysfs file "keep", a disabled patch stays loaded and can be enabled again.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# load_kept PATCH [PARAMETER]...
load_kept() {
	load_patch "$1" "funcs=$PLAIN" "${@:2}"
	assert_file "$KLP/$1/keep" 0
	put "$KLP/$1/keep" 1
}

enable_patch() {
	put "$KLP/$1/enabled" 1
	wait_settled "$1"
}

assert_disabled_and_kept() {
	assert_file "$KLP/$1/enabled" 0
	assert_file "$KLP/$1/stack_order" 0
	assert_file "$KLP/$1/klpt_hazard/patched" 0
	refute is_unused "$1"
}

case_each_toggle_runs_the_callbacks() {
	local _

	load_hazard
	load_kept klpt_patch callbacks=1
	log_mark
	for _ in 1 2 3; do
		disable_patch klpt_patch
		assert_disabled_and_kept klpt_patch
		assert_plain_runs old
		enable_patch klpt_patch
		assert_plain_runs klpt_patch
		assert_log_is 'klpt_patch: *' '* pre_unpatch * runs klpt_patch' \
			'* post_unpatch * runs old' '* pre_patch * runs old' \
			'* post_patch * runs klpt_patch'
	done
}

case_it_is_pinned_until_keep_is_cleared() {
	load_hazard
	load_kept klpt_patch
	disable_patch klpt_patch
	refute rmmod klpt_patch 2>/dev/null
	expect_errno EINVAL put "$PATCH/enabled" 0
	expect_errno EINVAL put "$PATCH/keep" maybe
	put "$PATCH/keep" 0
	unload klpt_patch
}

case_clearing_keep_leaves_an_enabled_patch_alone() {
	load_hazard
	load_kept klpt_patch
	put "$PATCH/keep" 0
	assert_plain_runs klpt_patch
	park_kthread hold
	put "$PATCH/keep" 1
	start_disabling klpt_patch
	put "$PATCH/keep" 0
	refute is_unused klpt_patch
	assert_blocks_until_released klpt_patch in_function klpt_new klpt_patch
	unload klpt_patch
}

case_it_comes_back_on_top() {
	load_hazard
	load_kept klpt_patch
	load_patch klpt_patch2 "funcs=$PLAIN"
	disable_patch klpt_patch
	assert_file "$KLP/klpt_patch2/stack_order" 1
	enable_patch klpt_patch
	assert_file "$PATCH/stack_order" 2
	assert_plain_runs klpt_patch
}

case_two_cumulative_patches_take_turns() {
	load_hazard
	load_kept klpt_patch replace=1
	load_kept klpt_patch2 replace=1
	assert_disabled_and_kept klpt_patch
	enable_patch klpt_patch
	assert_disabled_and_kept klpt_patch2
	assert_plain_runs klpt_patch
}

case_the_states_are_checked_again() {
	load_hazard
	load_kept klpt_patch replace=1 states=1,1 callbacks=1
	load_kept klpt_patch2 replace=1 states=1,2
	expect_errno EINVAL put "$PATCH/enabled" 1
	assert_log '*Livepatch patch (klpt_patch) is not compatible*'
	assert_disabled_and_kept klpt_patch
	assert_plain_runs klpt_patch2

	# The system states of a disabled patch are ignored.
	disable_patch klpt_patch2
	log_mark
	enable_patch klpt_patch
	assert_log '*state 1 in pre_patch: own=found prev=none/0*'
	assert_plain_runs klpt_patch
}

case_a_refusal_leaves_it_kept() {
	load_hazard
	load_kept klpt_patch callbacks=1
	disable_patch klpt_patch
	put /sys/module/klpt_patch/parameters/refuse klpt_hazard
	expect_errno ENODEV put "$PATCH/enabled" 1
	assert_disabled_and_kept klpt_patch
	put /sys/module/klpt_patch/parameters/refuse none

	park_kthread hold
	load klpt_patch2 "funcs=$PLAIN"
	expect_errno EBUSY put "$PATCH/enabled" 1
	assert_blocks_until_released klpt_patch2 in_function
	enable_patch klpt_patch
	assert_plain_runs klpt_patch
}

case_it_finds_a_target_that_was_reloaded_meanwhile() {
	load_hazard
	load_kept klpt_patch callbacks=1
	disable_patch klpt_patch
	log_mark
	unload klpt_hazard
	load klpt_target
	load_hazard
	refute_log 'klpt_patch: *'
	assert_plain_runs old
	enable_patch klpt_patch
	assert_plain_runs klpt_patch
}

run_cases
