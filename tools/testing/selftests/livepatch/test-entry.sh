#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A task may switch to the other view as it enters a patched function, but only in three cases:
# where a check of its stack could have switched it too, between two rounds of a loop around the
# only function that changes, or if "entry_switch" asks for it.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# set_up_entry_test [MODEL]: select this preemption model, and load klpt_hazard. If the kernel's
# model is fixed, the case runs only if that model is close enough.
set_up_entry_test() {
	need_config PREEMPT_COUNT
	if [[ -e $DEBUGFS/sched/preempt ]]; then
		set_preempt "${1:-${PREEMPT_MODELS[0]}}"
	elif [[ ${1-} == full ]]; then
		need_config PREEMPTION
	elif [[ ${1-} ]] && has_config PREEMPTION; then
		skip "the preemption model is fixed"
	fi
	load_hazard
}

# start_loop SCENARIO: start a thread that loops around klpt_plain(), and trace its switch.
start_loop() {
	spawn "$1"
	assert_stack klpt_plain+
	trace_task_switch
}

# assert_entered_as old|PATCH: the test task switched at an entry, and now runs this version.
assert_entered_as() {
	assert_route entry
	wait_for file_is "$HAZARD/report" "$1"
	: >"$TRACING/trace"
}

# assert_does_not_switch PATCH: the test task still blocks the transition after 700 ms, in which
# it has entered the function many times.
assert_does_not_switch() {
	wait_for has_waited "$1" 700
	assert_blocks "$1" in_function
}

# assert_loop_switches SCENARIO: the loop switches at an entry, to a patch and back.
assert_loop_switches() {
	set_up_entry_test
	start_loop "$1"
	load_patch klpt_patch3 "funcs=$PLAIN"
	assert_entered_as klpt_patch3
	disable_patch klpt_patch3
	assert_entered_as old
}

case_a_loop_switches_between_two_rounds_of_the_one_function() { assert_loop_switches loop; }
case_so_does_a_loop_that_calls_it_through_a_pointer() { assert_loop_switches loop_indirect; }

case_so_does_a_loop_that_only_yields_in_it() {
	set_up_entry_test none
	spawn busy_loop
	wait_for file_is "$HAZARD/report" old
	trace_task_switch
	load_patch klpt_patch "funcs=$PLAIN"
	assert_entered_as klpt_patch
	disable_patch klpt_patch
	assert_entered_as old
}

case_a_loop_waits_for_the_operator_if_another_function_changes_too() {
	set_up_entry_test none
	start_loop loop
	load klpt_patch "funcs=$PLAIN,$OTHER"
	assert_does_not_switch klpt_patch
	put "$PATCH/entry_switch" 1
	wait_settled klpt_patch
	assert_entered_as klpt_patch
}

case_a_patch_can_ask_for_that_itself() {
	set_up_entry_test
	start_loop loop
	load_patch klpt_fix entry_switch=1
	assert_file "$KLP/klpt_fix/entry_switch" 1
	assert_entered_as klpt_fix
}

# disable_under_loop MODEL PATCH: start to disable PATCH while a thread loops through its code.
disable_under_loop() {
	set_up_entry_test "$1"
	load_patch "$2"
	spawn loop
	assert_stack fix_plain+
	# Make the thread real-time. If it were preempted, a stack check could switch it
	# instead.
	chrt -fp 1 "$TASK"
	trace_task_switch
	start_disabling "$2"
}

case_under_full_preemption_a_loop_leaves_a_marked_patch() {
	need_config UNWINDER_ORC
	disable_under_loop full klpt_marked
	wait_settled klpt_marked
	assert_entered_as old
}

case_but_not_one_that_may_have_made_a_tail_call() {
	disable_under_loop full klpt_fix
	assert_does_not_switch klpt_fix
}

case_nor_a_marked_one_without_preemption() {
	disable_under_loop none klpt_marked
	assert_does_not_switch klpt_marked
}

# assert_pair_runs old|PATCH: the test task's pair of calls runs this version, and its two calls
# have never run different versions.
assert_pair_runs() {
	wait_for file_is "$HAZARD/report" "$1 *"
	assert_like "$REPLY" '* mixed=0'
}

# assert_pair_is_never_split MODEL
assert_pair_is_never_split() {
	local i

	set_up_entry_test "$1"
	vacate_cpu1
	spawn pair
	assert_pair_runs old
	load_patch klpt_patch "funcs=$PLAIN,$OTHER"
	put "$PATCH/keep" 1
	for ((i = 0; i < 3; i++)); do
		assert_pair_runs klpt_patch
		disable_patch klpt_patch
		assert_pair_runs old
		put "$PATCH/enabled" 1
		wait_settled klpt_patch
	done
	assert_pair_runs klpt_patch
}

case_a_pair_is_not_split_without_preemption() { assert_pair_is_never_split none; }
case_nor_with_voluntary_preemption() { assert_pair_is_never_split voluntary; }

case_nor_is_a_pair_of_calls_of_one_function() {
	set_up_entry_test none
	start_loop pair_of_one
	load klpt_patch "funcs=$PLAIN"
	assert_does_not_switch klpt_patch
	assert_pair_runs old
}

case_a_tail_call_from_old_code_does_not_switch() {
	need_tail_calls
	set_up_entry_test full
	park_kthread tail
	load klpt_patch "funcs=$PLAIN,klpt_hazard:klpt_tail"
	assert_blocks klpt_patch in_function klpt_tail klpt_hazard
	wait_for has_waited klpt_patch 200
	run_to_next_park
	assert_blocks klpt_patch in_function klpt_plain klpt_hazard
	assert_stack klpt_plain+
	[[ $REPLY != *klpt_tail+* ]] || fail "the compiler made no tail call: $REPLY"
	run_to_next_park
	assert_report old
}

case_nor_does_a_cycle_of_them() {
	need_tail_calls
	set_up_entry_test full
	spawn cycle
	wait_for file_is "$HAZARD/report" old
	assert_stack klpt_ping+
	[[ $REPLY != *klpt_pong+* ]] || fail "the compiler made no tail call: $REPLY"
	load klpt_patch funcs=klpt_hazard:klpt_ping,klpt_hazard:klpt_pong
	assert_does_not_switch klpt_patch
	assert_report old
}

run_cases
