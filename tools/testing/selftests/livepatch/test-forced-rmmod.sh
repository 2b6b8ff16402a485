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
	load_patch klpt_fix
	act hold
	background rmmod -f klpt_fix
	LOADER=$REPLY
	defer end_scenes
	assert_undo_waits "$LOADER"
	assert wait "$LOADER"
	assert is_gone klpt_fix
	assert_plain old
}

run_cases
