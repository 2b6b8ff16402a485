#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# After "force", a module is released once no forced task can be in it, and no sooner.
# klpt_fix and klpt_patch3 may have tail calls; the other patches are marked as having none.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# Force klpt_patch's transition past the actor.
force_actor() {
	assert_blocks klpt_patch "$@"
	put "$PATCH/force" 1
	wait_settled klpt_patch
}

# force_out PATCH: disable it, past the actor.
force_out() {
	start_disabling "$1"
	assert_blocks "$1" in_function
	put "$KLP/$1/force" 1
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
	load_patch klpt_marked
	load_patch klpt_patch2 "funcs=$OTHER"
	act hold
	load klpt_patch "funcs=$PLAIN" replace=1
	force_actor in_function fix_plain klpt_marked
	unload klpt_patch2
	assert_pinned klpt_marked in_function fix_plain
	release
	assert_released klpt_marked
}

# force_over PATCH: cover it by force, with the actor in its code.
force_over() {
	stage
	load_patch "$1" "funcs=$PLAIN"
	act hold
	load klpt_patch "funcs=$PLAIN"
	force_actor in_function klpt_new "$1"
}

case_a_task_forced_out_of_an_unmarked_patch_still_blocks_its_removal() {
	force_over klpt_patch3
	force_out klpt_patch3
	assert_pinned klpt_patch3 in_function klpt_new
	end_scenes
	assert_released klpt_patch3
}

case_a_task_forced_out_of_a_marked_patch_pins_it_when_it_goes() {
	force_over klpt_patch2
	disable_patch klpt_patch2
	assert_pinned klpt_patch2 in_function klpt_new
	release
	assert_released klpt_patch2
}

# forced_out_of_the_original PATCH
forced_out_of_the_original() {
	stage
	act hold
	load "$1" "funcs=$PLAIN"
	assert_blocks "$1" in_function klpt_plain klpt_hazard
	put "$KLP/$1/force" 1
	wait_settled "$1"
	assert_file "$KLP/$1/outcome" forced
	disable_patch "$1"
	assert_released "$1"
	assert is_parked "$ACTOR"
}

case_a_task_forced_out_of_the_original_pins_nothing() { forced_out_of_the_original klpt_patch; }
case_nor_does_it_pin_an_unmarked_patch() { forced_out_of_the_original klpt_patch3; }

# Once it is released from fix_plain(), no frame could tell it from one in a tail call.
case_an_unmarked_patch_is_pinned_until_the_forced_thread_exits() {
	stage
	load_patch klpt_fix
	act hold
	force_out klpt_fix
	assert_pinned klpt_fix in_function fix_plain
	step
	assert_pinned klpt_fix forced -
	end_scenes
	assert_released klpt_fix
}

case_an_unmarked_patch_is_pinned_until_the_forced_task_leaves_the_kernel() {
	stage
	load_patch klpt_fix
	background eval "put $HAZARD/run hold; nap 600"
	defer end_scenes
	adopt_actor
	force_out klpt_fix
	assert_pinned klpt_fix in_function fix_plain
	release
	assert_released klpt_fix
	assert kill -0 "$ACTOR"
}

case_the_thread_of_an_earlier_force_pins_nothing() {
	forced_out_of_the_original klpt_patch
	step
	load_patch klpt_fix
	act_as_user hold
	force_out klpt_fix
	release
	assert_released klpt_fix
}

case_the_force_of_another_patch_leaves_a_patchs_thread_its_excuse() {
	stage
	load_patch klpt_marked own=thread
	adopt_actor
	load klpt_patch funcs=klpt_hazard:klpt_detour
	force_actor in_function
	unload_patch klpt_marked
}

# forced_thread_of_the_patch PATCH: its thread function is a replacement.
forced_thread_of_the_patch() {
	need_unchecked_calls
	stage
	load_patch "$1" stray=replacement
	adopt_actor
	force_out "$1"
	assert_pinned "$1" in_function fix_plain
	release
	assert_released "$1"
}

case_a_forced_thread_of_a_marked_patch_has_no_excuse() { forced_thread_of_the_patch klpt_marked; }
case_a_forced_thread_of_an_unmarked_patch_has_no_excuse() { forced_thread_of_the_patch klpt_fix; }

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
