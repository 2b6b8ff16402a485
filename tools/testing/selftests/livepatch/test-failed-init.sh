#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# If a patch module's init function fails after klp_enable_patch() has succeeded, the patch is
# disabled again, and the module is not freed until no task is in it.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# load_with_failing_init [PARAMETER]...: start to load klpt_fix. It enables its patch, and waits
# in its init function until fail_init is called. The pid of insmod is in LOADER.
load_with_failing_init() {
	LOADED+=(klpt_fix)
	background insmod test_modules/klpt_fix.ko init_fails=1 "$@" 2>"$TMP/insmod"
	LOADER=$REPLY
	defer end_scenarios
	defer fail_init
	wait_for file_is "$KLP/klpt_fix/enabled" 1
}

fail_init() {
	[[ ! -e /sys/module/klpt_fix ]] || put /sys/module/klpt_fix/parameters/init_fails 0
}

assert_load_failed() {
	wait_for file_is "$TMP/insmod" '*Input/output error'
	refute is_loaded klpt_fix
	assert is_gone klpt_fix
}

case_init_fails_once_the_patch_is_in_force() {
	load_hazard
	load_with_failing_init shape=hooked
	wait_settled klpt_fix
	park_kthread hold
	fail_init
	assert_removal_waits "$LOADER"
	assert_load_failed
	assert_plain_runs old
	load_patch klpt_fix
	assert_plain_runs klpt_fix
}

case_init_fails_in_the_midst_of_a_replace() {
	load_hazard
	load_patch klpt_patch "funcs=$PLAIN"
	park_kthread hold
	load_with_failing_init replace=1 shape=hooked
	assert_blocks klpt_fix in_function klpt_new klpt_patch
	park_kthread hold
	fail_init
	assert_removal_waits "$LOADER"
	assert_load_failed
	assert_plain_runs klpt_patch
}

case_init_fails_while_another_patch_is_in_transition() {
	load_hazard
	load klpt_target
	load_with_failing_init
	wait_settled klpt_fix
	start_job kthread hold
	load klpt_patch funcs=klpt_target:klpt_one
	fail_init
	wait_for file_is /sys/module/klpt_fix/initstate going
	assert_plain_runs '@(old|klpt_fix)'
	end_job
	assert_load_failed
	assert_plain_runs old
	assert_runs one klpt_patch
}

case_init_fails_and_leaves_a_thread_behind() {
	load_hazard
	load_with_failing_init stray=thread
	find_parked_task
	wait_settled klpt_fix
	fail_init
	wait_for file_is "$KLP_PARAMS/pinned" \
		"patch=klpt_fix pid=$TASK *function=fix_stray_thread *"
	put "$HAZARD/run" rehook
	release
	assert_load_failed
	assert_report 'second hook'
}

# insmod has to disable the patch, and is itself one of the tasks that must switch for that.
case_init_fails_with_a_patch_of_the_function_that_the_loader_sleeps_in() {
	load_hazard
	spawn_many_kthreads
	load_with_failing_init wrap=schedule_timeout_idle blind=1
	wait_settled klpt_fix
	fail_init
	assert_load_failed
}

run_cases
