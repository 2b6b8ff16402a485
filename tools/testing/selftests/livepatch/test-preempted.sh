#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A task blocks the transition if it is preempted at any instruction from a patched function's
# entry to the end of the version that it runs; see test_modules/hazard/preempt.c.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

set_up_all() { need_x86 "the trap flag that this test single-steps with"; }

case_on_the_way_to_old_code() {
	load_hazard_preemptible
	park_kthread walk_module
	load klpt_fix
	check_each_preemption_point
	assert_places 'klpt_plain+0x0/*@(ftrace_trampoline|0xffff)* klpt_plain+'
}

case_on_the_way_to_new_code() {
	load_hazard_preemptible
	load_patch klpt_fix
	park_kthread walk_module
	start_disabling klpt_fix
	check_each_preemption_point
	assert_places 'klpt_plain+0x0/*@(ftrace_trampoline|0xffff)* fix_plain+0x0/'
}

run_cases
