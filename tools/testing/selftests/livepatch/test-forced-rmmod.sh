#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "rmmod -f" of an enabled patch disables it first, and waits for the tasks in its code. The
# taint of a forced removal turns lockdep off, so this does not run on the debug kernel.
# kernels: main

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_a_forced_rmmod_waits_for_the_tasks() {
	need_config MODULE_FORCE_UNLOAD
	load_hazard
	load_patch klpt_fix shape=hooked
	park_kthread hold
	background rmmod -f klpt_fix
	LOADER=$REPLY
	defer end_scenarios
	assert_removal_waits "$LOADER"
	assert wait "$LOADER"
	assert is_gone klpt_fix
	assert_plain_runs old
	assert_log 'klpt_fix: exit, with the patch out'
}

case_a_forced_rmmod_that_is_killed_leaves_the_module_as_it_was() {
	need_config MODULE_FORCE_UNLOAD
	load_hazard
	load_patch klpt_fix
	park_kthread hold
	background rmmod -f klpt_fix
	LOADER=$REPLY
	defer end_scenarios
	wait_for removal_has_begun
	stop "$LOADER"
	assert_file /sys/module/klpt_fix/initstate live
	assert_file /sys/module/klpt_fix/refcnt 1
	refute_log 'klpt_fix: exit*'
	release
	unload klpt_fix
}

run_cases
