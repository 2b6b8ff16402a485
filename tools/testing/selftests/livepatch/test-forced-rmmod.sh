#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "rmmod -f" of a patch that is in force. Its taint turns lockdep off, so it stays away
# from the debug kernel.
# kernels: main

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_a_forced_rmmod_waits_for_the_tasks() {
	need_config MODULE_FORCE_UNLOAD
	stage
	load_patch klpt_fix shape=hooked
	act hold
	background rmmod -f klpt_fix
	LOADER=$REPLY
	defer end_scenes
	assert_undo_waits "$LOADER"
	assert wait "$LOADER"
	assert is_gone klpt_fix
	assert_plain old
	assert_log 'klpt_fix: exit, with the patch out'
}

case_a_forced_rmmod_that_is_killed_leaves_the_module_as_it_was() {
	need_config MODULE_FORCE_UNLOAD
	stage
	load_patch klpt_fix
	act hold
	background rmmod -f klpt_fix
	LOADER=$REPLY
	defer end_scenes
	wait_for is_being_undone
	stop "$LOADER"
	assert_file /sys/module/klpt_fix/initstate live
	assert_file /sys/module/klpt_fix/refcnt 1
	refute_log 'klpt_fix: exit*'
	release
	unload klpt_fix
}

run_cases
