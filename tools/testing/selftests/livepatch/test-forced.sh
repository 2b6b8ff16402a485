#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# After a forced transition, a patch's module is released as soon as no forced task can be in
# it, and no sooner. klpt_fix and klpt_patch3 are unmarked: they may make tail calls, which
# leave no frame. The other patches are marked as having none.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# force_past_task REASON [FUNCTION OBJECT]: once only the test task blocks klpt_patch, for this
# reason, force the transition.
force_past_task() {
	assert_blocks klpt_patch "$@"
	put "$PATCH/force" 1
	wait_settled klpt_patch
}

# force_disable PATCH: disable it, and force the transition once only the test task blocks.
force_disable() {
	start_disabling "$1"
	assert_blocks "$1" in_function
	put "$KLP/$1/force" 1
}

case_a_forced_task_pins_the_patch_until_it_leaves() {
	load_hazard
	load_patch klpt_patch "funcs=$PLAIN"
	park_kthread hold
	trace_task_switch
	start_disabling klpt_patch
	force_past_task in_function
	assert_route forced
	assert_plain_runs old
	assert_pinned klpt_patch in_function klpt_new
	run_to_next_park
	assert_report klpt_patch
	assert_released klpt_patch
}

case_a_forced_task_that_exits_releases_it() {
	load_hazard
	load_patch klpt_fix wrap=exit_task_stack_account catch=klpt_task
	park_kthread exit
	start_disabling klpt_fix
	assert_blocks klpt_fix exiting
	put "$KLP/klpt_fix/force" 1
	assert_pinned klpt_fix exiting
	release
	assert_released klpt_fix
}

case_an_untrusted_stack_keeps_it_pinned() {
	load_hazard
	load_patch klpt_patch "funcs=$PLAIN"
	park_kthread blind
	start_disabling klpt_patch
	force_past_task unreliable_stack
	assert_pinned klpt_patch unreliable_stack
	release
	assert_released klpt_patch
}

case_a_forced_replace_pins_only_the_patch_in_use() {
	load_hazard
	load_patch klpt_marked
	load_patch klpt_patch2 "funcs=$OTHER"
	park_kthread hold
	load klpt_patch "funcs=$PLAIN" replace=1
	force_past_task in_function fix_plain klpt_marked
	unload klpt_patch2
	assert_pinned klpt_marked in_function fix_plain
	release
	assert_released klpt_marked
}

# force_patch_on_top PATCH: park a task in PATCH's code, and force klpt_patch on top of PATCH.
force_patch_on_top() {
	load_hazard
	load_patch "$1" "funcs=$PLAIN"
	park_kthread hold
	load klpt_patch "funcs=$PLAIN"
	force_past_task in_function klpt_new "$1"
}

case_a_task_forced_out_of_an_unmarked_patch_still_blocks_its_removal() {
	force_patch_on_top klpt_patch3
	force_disable klpt_patch3
	assert_pinned klpt_patch3 in_function klpt_new
	end_scenarios
	assert_released klpt_patch3
}

case_a_task_forced_out_of_a_marked_patch_pins_it_when_it_goes() {
	force_patch_on_top klpt_patch2
	disable_patch klpt_patch2
	assert_pinned klpt_patch2 in_function klpt_new
	release
	assert_released klpt_patch2
}

# assert_force_in_original_pins_nothing PATCH: a task that is forced while it is in the original
# function does not pin PATCH.
assert_force_in_original_pins_nothing() {
	load_hazard
	park_kthread hold
	load "$1" "funcs=$PLAIN"
	assert_blocks "$1" in_function klpt_plain klpt_hazard
	put "$KLP/$1/force" 1
	wait_settled "$1"
	assert_file "$KLP/$1/outcome" forced
	disable_patch "$1"
	assert_released "$1"
	assert is_parked "$TASK"
}

case_a_task_forced_out_of_the_original_pins_nothing() {
	assert_force_in_original_pins_nothing klpt_patch
}

case_nor_does_it_pin_an_unmarked_patch() { assert_force_in_original_pins_nothing klpt_patch3; }

# After the thread has left fix_plain(), its stack looks the same as if it were in a tail call
# from the patch. So it pins the module until it exits.
case_an_unmarked_patch_is_pinned_until_the_forced_thread_exits() {
	load_hazard
	load_patch klpt_fix
	park_kthread hold
	force_disable klpt_fix
	assert_pinned klpt_fix in_function fix_plain
	run_to_next_park
	assert_pinned klpt_fix forced -
	end_scenarios
	assert_released klpt_fix
}

case_an_unmarked_patch_is_pinned_until_the_forced_task_leaves_the_kernel() {
	load_hazard
	load_patch klpt_fix
	background eval "put $HAZARD/run hold; sleep_for 600"
	defer end_scenarios
	find_parked_task
	force_disable klpt_fix
	assert_pinned klpt_fix in_function fix_plain
	release
	assert_released klpt_fix
	assert kill -0 "$TASK"
}

case_the_thread_of_an_earlier_force_pins_nothing() {
	assert_force_in_original_pins_nothing klpt_patch
	run_to_next_park
	load_patch klpt_fix
	park_user_task hold
	force_disable klpt_fix
	release
	assert_released klpt_fix
}

# A patch's own thread is expected to be stopped by the exit function, and so does not pin the
# module. Forcing that thread in another patch's transition must not change this.
case_the_force_of_another_patch_leaves_a_patchs_thread_its_excuse() {
	load_hazard
	load_patch klpt_marked own=thread
	find_parked_task
	load klpt_patch funcs=klpt_hazard:klpt_detour
	force_past_task in_function
	unload_patch klpt_marked
}

# assert_forced_own_thread_pins PATCH: the patch's own thread does pin the module if it was
# forced inside a replacement function, even one that is its thread function.
assert_forced_own_thread_pins() {
	need_unchecked_calls
	load_hazard
	load_patch "$1" stray=replacement
	find_parked_task
	force_disable "$1"
	assert_pinned "$1" in_function fix_plain
	release
	assert_released "$1"
}

case_a_forced_thread_of_a_marked_patch_has_no_excuse() {
	assert_forced_own_thread_pins klpt_marked
}

case_a_forced_thread_of_an_unmarked_patch_has_no_excuse() {
	assert_forced_own_thread_pins klpt_fix
}

case_a_kept_patch_stays_pinned_when_keep_is_cleared() {
	load_hazard
	load_patch klpt_patch "funcs=$PLAIN"
	put "$PATCH/keep" 1
	park_kthread hold
	start_disabling klpt_patch
	force_past_task in_function
	put "$PATCH/keep" 0
	assert_pinned klpt_patch in_function klpt_new
	release
	assert_released klpt_patch
}

run_cases
