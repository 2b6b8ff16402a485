#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A task blocks a transition in any part of the code that it must stop using: a function's cold
# part, a patch's helper functions, or the end of do_exit(). Where a tail call hides the task
# from the stack check, a grace period keeps the patch's module until the task is out.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# assert_cold_part_blocks SCENARIO FUNCTION[:SYMPOS] SYMBOL: a task that is only in SYMBOL.cold
# blocks a patch of FUNCTION.
assert_cold_part_blocks() {
	need_cold_parts
	load_hazard
	park_kthread "$1"
	assert_stack "$3.cold+"
	[[ $REPLY != *" $3+"* ]] || fail "the function proper is on the stack too: $REPLY"
	load klpt_patch "funcs=klpt_hazard:$2"
	assert_blocks_until_released klpt_patch in_function "$3.cold" klpt_hazard
	assert_report old
}

case_the_cold_part_of_an_old_function() { assert_cold_part_blocks split klpt_split klpt_split; }
case_the_cold_part_of_an_alias() { assert_cold_part_blocks split klpt_split_alias klpt_split; }

case_the_cold_part_of_the_first_of_two_statics() {
	assert_cold_part_blocks twin1 klpt_twin:1 klpt_twin
}

case_the_cold_part_of_the_second_of_two_statics() {
	assert_cold_part_blocks twin2 klpt_twin:2 klpt_twin
}

case_the_cold_part_of_another_function_does_not_block() {
	need_cold_parts
	load_hazard
	park_kthread split
	load_patch klpt_patch "funcs=$PLAIN,klpt_hazard:klpt_twin:1"
	assert is_parked "$TASK"
}

# assert_vmlinux_cold_part_blocks SYMPOS OTHER: the KUnit suite puts two static functions with
# one name, each with a cold part, in vmlinux. A task in the cold part of the one at SYMPOS
# blocks a patch of that one, but not of the one at OTHER.
assert_vmlinux_cold_part_blocks() {
	local addresses name=klp_kunit_split

	need_cold_parts
	need_config LIVEPATCH_KUNIT_TEST
	load_hazard
	mapfile -t addresses < <(awk -v name=$name '$3 == name { print $1 }' /proc/kallsyms)
	put "$HAZARD/address" "0x${addresses[$1 - 1]}"
	park_kthread split_vmlinux
	assert_stack "$name.cold+"
	[[ $REPLY != *" $name+"* ]] || fail "the function proper is on the stack too: $REPLY"
	load_patch klpt_patch2 "funcs=vmlinux:$name:$2"
	load klpt_patch "funcs=vmlinux:$name:$1"
	assert_blocks_until_released klpt_patch in_function "$name.cold" vmlinux
}

case_the_cold_part_of_the_first_of_two_statics_in_vmlinux() { assert_vmlinux_cold_part_blocks 1 2; }

case_the_cold_part_of_the_second_of_two_statics_in_vmlinux() {
	assert_vmlinux_cold_part_blocks 2 1
}

# park_in_new_code SHAPE FRAME: load klpt_fix, and park a task whose only frame in it is FRAME.
park_in_new_code() {
	[[ $1 != tail ]] || need_tail_calls
	load_hazard
	load_patch klpt_fix "shape=$1"
	park_kthread hold
	assert_stack "$2+"
	[[ ${REPLY/"$2+"/} != *fix_*+* ]] || fail "the stack has more of the patch: $REPLY"
}

# assert_disable_waits_for SHAPE FRAME
assert_disable_waits_for() {
	park_in_new_code "$@"
	start_disabling klpt_fix
	assert_blocks klpt_fix in_function "$2" klpt_fix
	refute rmmod klpt_fix 2>/dev/null
	release
	unload klpt_fix
}

case_the_cold_part_of_a_new_function() {
	need_cold_parts
	assert_disable_waits_for split fix_split.cold
}

case_a_helper_reached_by_a_tail_call() { assert_disable_waits_for tail fix_helper; }

# assert_marked_frame_blocks SCENARIO: a marked patch has no tail calls, so its replacement
# keeps its frame, and blocks, however it was called.
assert_marked_frame_blocks() {
	load_hazard
	load_patch klpt_marked shape=detour
	park_kthread "$1"
	start_disabling klpt_marked
	assert_blocks_until_released klpt_marked in_function fix_detour klpt_marked
	assert_report klpt_marked
}

case_a_marked_replacement_that_is_called_directly() { assert_marked_frame_blocks hold; }

case_a_marked_replacement_that_is_called_through_a_pointer() {
	assert_marked_frame_blocks hold_indirect
}

case_a_marked_replacement_whose_caller_jumps() { assert_marked_frame_blocks hold_sibling; }

case_an_unmarked_tail_call_that_passes_nothing_out_holds_nothing_up() {
	need_far_tail_calls
	load_hazard
	load_patch klpt_fix shape=away
	park_kthread hold
	assert_stack scenario_hold+
	[[ $REPLY != *fix_*+* ]] || fail "the compiler made no tail call: $REPLY"
	unload_patch klpt_fix
	assert is_parked "$TASK"
}

case_a_task_in_a_tail_call_of_the_original_does_not_block() {
	need_far_tail_calls
	load_hazard
	park_kthread away
	assert_stack scenario_away+
	[[ $REPLY != *klpt_away+* ]] || fail "the compiler made no tail call: $REPLY"
	load_patch klpt_patch3 funcs=klpt_hazard:klpt_away
	unload_patch klpt_patch3
	assert is_parked "$TASK"
}

case_nor_does_it_block_the_way_back() {
	need_far_tail_calls
	load_hazard
	park_kthread away
	park_kthread hold
	load klpt_patch3 "funcs=$PLAIN,klpt_hazard:klpt_away"
	assert_blocks klpt_patch3 in_function klpt_plain klpt_hazard
	unload_patch klpt_patch3
}

# Start a test task that spins on CPU 1. No Tasks-RCU grace period ends until it is released.
stall_grace_periods() {
	need_x86 "an unwinder that vouches for a preempted task"
	park_kthread spin
	# Have another task preempt it, since the stack of a running task cannot be checked.
	background taskset -c 1 bash -c 'while :; do :; done'
}

# assert_waits_for_grace_period PATCH: all tasks switch, but the transition stays open.
assert_waits_for_grace_period() {
	wait_for pending_is "$1" 0
	slurp "$KLP/$1/transition_ms"
	wait_for has_waited "$1" $((REPLY + 1500))
	refute rmmod "$1" 2>/dev/null
}

# disable_during_tail_call SHAPE: disable klpt_fix while the test task spins in a function that
# the patch tail-called, and that will call back into the patch. The task has no frame in the
# patch, so it is switched. But it has not slept, so the grace period must wait for it.
disable_during_tail_call() {
	load_hazard_preemptible
	load_patch klpt_fix "shape=$1"
	stall_grace_periods
	start_disabling klpt_fix
	assert_waits_for_grace_period klpt_fix
}

case_a_task_on_its_way_back_into_a_patch() {
	disable_during_tail_call detour
	run_to_next_park
	assert_report klpt_fix
	unload klpt_fix
}

# The task's sleep ends the grace period, so the stack check after that must pin the module.
case_a_task_that_comes_back_into_a_patch_and_sleeps_there() {
	disable_during_tail_call detour_sleep
	run_to_next_park
	assert_pinned klpt_fix in_function fix_sleeper
	run_to_next_park
	assert_report klpt_fix
	assert_released klpt_fix
}

case_a_marked_patch_leaves_without_a_grace_period() {
	load_hazard_preemptible
	load_patch klpt_patch "funcs=$OTHER"
	stall_grace_periods
	load_patch klpt_patch2 "funcs=$OTHER" replace=1
	disable_patch klpt_patch2
	wait_for is_unused klpt_patch
	wait_for is_unused klpt_patch2
	assert is_parked "$TASK"
	release
}

case_a_marked_patch_with_unpatch_callbacks_waits_for_one() {
	load_hazard_preemptible
	load_patch klpt_patch "funcs=$OTHER" callbacks=1
	stall_grace_periods
	start_disabling klpt_patch
	assert_waits_for_grace_period klpt_patch
	release
	unload klpt_patch
}

# The forced task has left the module before the disable, so only the grace period can be what
# the transition waits for.
case_a_marked_patch_that_a_task_was_forced_out_of_waits_for_one() {
	load_hazard_preemptible
	load_patch klpt_patch2 "funcs=$PLAIN"
	park_kthread hold
	load klpt_patch "funcs=$PLAIN"
	assert_blocks klpt_patch in_function klpt_new klpt_patch2
	put "$PATCH/force" 1
	run_to_next_park
	stall_grace_periods
	start_disabling klpt_patch2
	assert_waits_for_grace_period klpt_patch2
	release
	unload klpt_patch2
}

case_an_unmarked_patch_waits_for_one_when_it_leaves_with_a_marked_one() {
	load_hazard_preemptible
	load_patch klpt_patch3 "funcs=$OTHER"
	load_patch klpt_patch2 "funcs=$OTHER"
	stall_grace_periods
	load klpt_patch "funcs=$OTHER" replace=1
	assert_waits_for_grace_period klpt_patch
	release
	unload klpt_patch3
}

# assert_helper_blocks_later_patch PARAMETER...: a task in a helper function of klpt_fix blocks
# klpt_patch, loaded with these parameters.
assert_helper_blocks_later_patch() {
	park_in_new_code tail fix_helper
	load klpt_patch "$@"
	assert_blocks_until_released klpt_patch in_function fix_helper klpt_fix
}

case_a_helper_of_a_replaced_patch() {
	assert_helper_blocks_later_patch funcs=klpt_hazard:klpt_split replace=1
}

case_a_helper_of_a_covered_patch() { assert_helper_blocks_later_patch "funcs=$PLAIN"; }

case_a_helper_of_a_patch_that_stays_does_not_block() {
	park_in_new_code tail fix_helper
	load_patch klpt_patch funcs=klpt_hazard:klpt_split
	disable_patch klpt_patch
	assert is_parked "$TASK"
}

# assert_own_task_is_exempt thread|work: a thread or work item that the patch started does not
# block its transitions merely by being in the patch's module.
assert_own_task_is_exempt() {
	local part=fix_split

	! has_cold_parts || part+=.cold
	load_hazard
	load_patch klpt_fix "own=$1" shape=split
	put "$KLP/klpt_fix/keep" 1
	find_parked_task
	assert_stack fix_own_thread+
	disable_patch klpt_fix
	put "$KLP/klpt_fix/enabled" 1
	wait_settled klpt_fix

	# In a replacement function, or in its cold part, it blocks like any other task.
	run_to_next_park
	assert_stack $part+
	start_disabling klpt_fix
	assert_blocks_until_released klpt_fix in_function $part klpt_fix
	assert_stack fix_own_thread+
}

case_a_thread_of_the_patch_does_not_block() { assert_own_task_is_exempt thread; }
case_a_work_item_of_the_patch_does_not_block() { assert_own_task_is_exempt work; }

# Park an exiting task in klpt_fix, at a point where it has already left the task list.
park_late_in_exit() {
	load_hazard
	load_patch klpt_fix wrap=exit_task_stack_account catch=klpt_task
	park_kthread exit
	refute test -e "/proc/$TASK"
}

case_a_task_late_in_exit_blocks_a_disable() {
	park_late_in_exit
	start_disabling klpt_fix
	assert_blocks klpt_fix exiting fix_wrap0 klpt_fix
	refute rmmod klpt_fix 2>/dev/null
	release
	unload klpt_fix
}

case_a_task_late_in_exit_blocks_a_replace() {
	park_late_in_exit
	load klpt_patch "funcs=$PLAIN" replace=1
	assert_blocks_until_released klpt_patch exiting fix_wrap0 klpt_fix
}

case_a_task_that_exits_in_mid_transition_blocks_its_reversal() {
	load_hazard
	park_kthread hold
	load klpt_fix wrap=exit_task_stack_account catch=klpt_leaver
	assert_blocks klpt_fix in_function
	park_kthread exit klpt_leaver
	refute test -e "/proc/$TASK"
	start_disabling klpt_fix
	assert_blocks_until_released klpt_fix exiting fix_wrap0 klpt_fix
}

run_cases
