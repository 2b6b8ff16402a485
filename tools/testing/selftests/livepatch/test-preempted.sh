#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A task preempted anywhere between the entry of a function and the end of the code
# chosen for it blocks; see test_modules/hazard/preempt.c.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

set_up_all() { need_x86 "the trap flag that the walker steps with"; }

case_on_the_way_to_old_code() {
	stage_for_preemption
	act walk_module
	load klpt_fix
	walk
	assert_places 'klpt_plain+0x0/*@(ftrace_trampoline|0xffff)* klpt_plain+'
}

case_on_the_way_to_new_code() {
	stage_for_preemption
	load_patch klpt_fix
	act walk_module
	start_disabling klpt_fix
	walk
	assert_places 'klpt_plain+0x0/*@(ftrace_trampoline|0xffff)* fix_plain+0x0/'
}

run_cases
