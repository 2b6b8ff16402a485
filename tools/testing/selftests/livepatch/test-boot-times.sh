#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The parameters livepatch.deadline_ms and livepatch.signal_ms take effect when they are given
# on the kernel's command line.
# kernels: main
# cmdline: livepatch.deadline_ms=2000 livepatch.signal_ms=100

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# kselftest's own runner does not read the "cmdline" comment above, so the arguments may be
# missing.
need_arguments() {
	file_is /proc/cmdline '*livepatch.deadline_ms=2000 livepatch.signal_ms=100*' ||
		skip "boot with the arguments at the top of this file"
}

case_both_take_effect() {
	local user

	need_arguments
	assert_file "$KLP_PARAMS/deadline_ms" 2000
	assert_file "$KLP_PARAMS/signal_ms" 100
	load_hazard
	watch_uevents
	park_user_task restart
	user=$TASK
	park_kthread hold
	trace_events livepatch_task_switch "pid == $user"
	load klpt_patch "funcs=$PLAIN"
	assert_next_uevent klpt_patch timed_out 0 "*$TASK:klpt_task*"
	assert traced "pid=$user cpu=* route=@(kernel_exit|stack)"
	assert_log 'livepatch: signaling remaining tasks'
}

run_cases
