#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# After "force", a module is released once no forced task can be in it, and no sooner.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# Force klpt_patch's transition past the actor.
force_actor() {
	assert_blocks klpt_patch "$@"
	put "$PATCH/force" 1
	wait_settled klpt_patch
}

# assert_pinned PATCH REASON [FUNCTION]: by the actor, and for more than a moment.
assert_pinned() {
	local line="patch=$1 pid=$ACTOR comm=klpt_actor reason=$2 function=${3:-*} object=*"

	wait_for is_gone "$1"
	wait_for file_is "$KLP_PARAMS/pinned" "$line"
	wait_for log_grep "livepatch: '$1': *pinned*: pid=$ACTOR *"
	nap 0.5
	refute rmmod "$1" 2>/dev/null
	assert_file "$KLP_PARAMS/pinned" "$line"
}

assert_released() {
	unload "$1"
	assert_file "$KLP_PARAMS/pinned" ''
}

case_a_forced_task_pins_the_patch_until_it_leaves() {
	stage
	load_patch klpt_patch "funcs=$PLAIN"
	act hold
	trace_actor
	start_disabling klpt_patch
	force_actor in_function
	assert_route forced
	assert_plain old
	assert_pinned klpt_patch in_function klpt_new
	step
	assert_report klpt_patch
	assert_released klpt_patch
}

case_a_forced_task_that_exits_releases_it() {
	stage
	load_patch klpt_fix wrap=exit_task_stack_account catch=klpt_actor
	act exit
	start_disabling klpt_fix
	assert_blocks klpt_fix exiting
	put "$KLP/klpt_fix/force" 1
	assert_pinned klpt_fix exiting
	release
	assert_released klpt_fix
}

case_an_untrusted_stack_keeps_it_pinned() {
	stage
	load_patch klpt_patch "funcs=$PLAIN"
	act blind
	start_disabling klpt_patch
	force_actor unreliable_stack
	assert_pinned klpt_patch unreliable_stack
	release
	assert_released klpt_patch
}

case_a_forced_replace_pins_only_the_patch_in_use() {
	stage
	load_patch klpt_patch2 "funcs=$PLAIN"
	load_patch klpt_patch3 "funcs=$OTHER"
	act hold
	load klpt_patch "funcs=$PLAIN" replace=1
	force_actor in_function klpt_new klpt_patch2
	unload klpt_patch3
	assert_pinned klpt_patch2 in_function klpt_new
	release
	assert_released klpt_patch2
}

case_a_task_forced_out_of_a_patch_still_blocks_its_removal() {
	stage
	load_patch klpt_patch2 "funcs=$PLAIN"
	act hold
	load klpt_patch "funcs=$PLAIN"
	force_actor in_function klpt_new klpt_patch2
	start_disabling klpt_patch2
	assert_blocks klpt_patch2 in_function klpt_new klpt_patch2
	put "$KLP/klpt_patch2/force" 1
	assert_pinned klpt_patch2 in_function klpt_new
	release
	assert_released klpt_patch2
}

case_a_task_forced_out_of_the_original_pins_nothing() {
	stage
	load_blocked
	force_actor in_function
	assert_file "$PATCH/outcome" forced
	disable_patch klpt_patch
	assert_released klpt_patch
	assert is_parked "$ACTOR"
}

case_a_kept_patch_stays_pinned_when_keep_is_cleared() {
	stage
	load_patch klpt_patch "funcs=$PLAIN"
	put "$PATCH/keep" 1
	act hold
	start_disabling klpt_patch
	force_actor in_function
	put "$PATCH/keep" 0
	assert_pinned klpt_patch in_function klpt_new
	release
	assert_released klpt_patch
}

run_cases
