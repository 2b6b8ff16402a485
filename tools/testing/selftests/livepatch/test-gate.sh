#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The final check is the gate that a patch's module must pass to be freed: after its exit function
# has run, the module stays intact until no task is in it. A stray task is a thread or work item
# that the patch started and did not stop.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# rmmod_with_stray_task PATCH KIND: start rmmod, whose pid is in LOADER, and wait until the
# stray task holds it up. For KIND, see start_stray() in test_modules/klpt_fix.c.
rmmod_with_stray_task() {
	load_hazard
	load_patch "$1" "stray=$2"
	find_parked_task
	disable_patch "$1"
	assert is_unused "$1"
	background rmmod "$1" 2>"$TMP/rmmod"
	LOADER=$REPLY
	defer wait_for is_removed "$1"
	defer end_scenarios
	wait_for file_is "$KLP_PARAMS/pinned" \
		"patch=$1 pid=$TASK comm=* reason=in_function function=fix_stray_* object=$1 forced=0"
	assert_log "$1: exit*"
}

is_removed() { ! is_loaded "$1"; }

# assert_intact_until_released PATCH: while the task is in the module, a static call there is
# still updated. Once the task is released, the module goes.
assert_intact_until_released() {
	assert_file "/sys/module/$1/initstate" going
	# Point the static call at klpt_hazard's second hook. The task calls it when released.
	put "$HAZARD/run" rehook
	release
	wait_for is_removed "$1"
	assert_report 'second hook'
	assert_file "$KLP_PARAMS/pinned" ''
}

# assert_rmmod_waits PATCH KIND
assert_rmmod_waits() {
	rmmod_with_stray_task "$@"
	assert_intact_until_released "$1"
	assert wait "$LOADER"
}

case_rmmod_waits_for_a_work_item() { assert_rmmod_waits klpt_fix work; }
case_rmmod_waits_for_a_thread() { assert_rmmod_waits klpt_fix thread; }
case_rmmod_waits_for_a_thread_that_keeps_its_cpu() { assert_rmmod_waits klpt_fix busy; }
case_rmmod_waits_for_a_thread_in_a_tail_call() {
	# This thread starts in a function of the wrong type, which kCFI would trap.
	need_unchecked_calls
	assert_rmmod_waits klpt_fix away
}

case_rmmod_waits_for_a_thread_of_a_marked_patch() { assert_rmmod_waits klpt_marked thread; }

# rmmod has returned while the module is still there. The core must finish the removal itself.
assert_removal_ends_later() {
	assert_log "livepatch: 'klpt_fix': its module is removed only once*: pid=$TASK *"
	# The unfinished removal must not hold up other patches.
	load_patch klpt_patch "funcs=$PLAIN"
	unload_patch klpt_patch
	assert_intact_until_released klpt_fix
	assert_log "livepatch: 'klpt_fix': no task is left in its module, which is now removed"
	# The module's name is freed a moment after its sysfs directory, so the first load may
	# fail.
	wait_for load klpt_fix 2>/dev/null
	unload_patch klpt_fix
}

case_rmmod_can_be_killed_and_the_removal_ends_later() {
	rmmod_with_stray_task klpt_fix thread
	stop "$LOADER"
	klpctl why >"$TMP/why" || true
	assert_file "$TMP/why" "*klpt_fix stays loaded while task $TASK (klpt_task)*"
	assert_removal_ends_later
}

case_rmmod_gives_up_in_the_end() {
	rmmod_with_stray_task klpt_fix work
	wait_for file_is "$TMP/rmmod" '*Device or resource busy*'
	refute wait "$LOADER"
	assert_removal_ends_later
}

# The test task is not in the patch, but no Tasks-RCU grace period ends while it spins.
case_rmmod_outwaits_a_slow_grace_period() {
	load_hazard_preemptible
	load_patch klpt_patch "funcs=$OTHER"
	disable_patch klpt_patch
	park_kthread spin
	background rmmod klpt_patch
	LOADER=$REPLY
	defer end_scenarios
	# Outlast KLP_UNLOAD_WAIT_MS (15 s), when rmmod would give up on a task in the module.
	sleep_for 16
	assert_file /sys/module/klpt_patch/initstate going
	release
	assert wait "$LOADER"
}

case_a_thread_that_the_exit_function_stops_is_not_in_the_way() {
	load_hazard
	load_patch klpt_fix own=thread
	find_parked_task
	unload_patch klpt_fix
	refute_log '*pinned*'
}

run_cases
