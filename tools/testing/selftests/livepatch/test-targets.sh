#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A module that a patch targets gets the right code whenever it is loaded, also during a
# transition, and leaves nothing behind when it goes.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

ONE=klpt_target:klpt_one TWO=klpt_target:klpt_two
# With this function patched, "block klpt_target2" holds transitions open, while klpt_target can
# still be removed.
BLOCKED=klpt_target2:klpt_one

set_up_all() { load klpt_target2; }

# load_target old|PATCH: load klpt_target, which must run this version from its init function
# on.
load_target() {
	load klpt_target
	assert_file /sys/module/klpt_target/parameters/at_init "$1"
	assert_runs one "$1"
}

case_a_target_comes_after_the_patch_and_comes_again() {
	local patched=$KLP/klpt_patch/klpt_target/patched

	load_patch klpt_patch funcs=$ONE
	for _ in 1 2; do
		assert_file "$patched" 0
		assert_file "$TRACING/enabled_functions" ''
		load_target klpt_patch
		assert_runs two old
		assert_file "$patched" 1
		unload klpt_target
	done
	unload_patch klpt_patch
	load_target old
}

case_a_function_of_the_same_name_in_another_module_is_left_alone() {
	load_target old
	load_patch klpt_patch funcs=$ONE
	assert_runs one klpt_patch
	assert_runs one old klpt_target2
}

# An overridden weak function keeps its ftrace site but loses its symbol. If the module loader
# took that site for part of another function, ftrace would warn while listing it.
case_the_site_of_an_overridden_weak_function_stays_disabled() {
	has_config X86_64 || skip "this host is not known to look for such sites"
	load klpt_odd
	assert_like "$(grep -F '[klpt_odd]' "$TRACING/available_filter_functions")" \
		'*klpt_overridden *__ftrace_invalid_address___*' "the list of sites"
}

case_a_target_gets_the_top_of_the_stack() {
	load_patch klpt_patch funcs=$ONE,$TWO
	load_patch klpt_patch2 funcs=$ONE
	load_target klpt_patch2
	assert_runs two klpt_patch
	disable_patch klpt_patch2
	assert_runs one klpt_patch
}

case_a_target_that_fails_its_init_leaves_nothing_behind() {
	load_patch klpt_patch funcs=$ONE
	expect_errno EIO load klpt_target init_error=5
	assert_file "$KLP/klpt_patch/klpt_target/patched" 0
	assert_file "$TRACING/enabled_functions" ''
	load_target klpt_patch
}

case_a_target_that_lacks_a_function_is_refused() {
	load_patch klpt_patch funcs=$ONE
	load_patch klpt_patch2 funcs=$TWO,klpt_target:klpt_absent
	expect_errno EINVAL load klpt_target
	assert_log "livepatch: patch 'klpt_patch2': object 'klpt_target': function 'klpt_absent': *"
	assert_file "$KLP/klpt_patch/klpt_target/patched" 0
	assert_file "$TRACING/enabled_functions" ''
	disable_patch klpt_patch2
	load_target klpt_patch
}

# load_and_reload_target old|PATCH: load the target twice; each time it must run this version.
load_and_reload_target() {
	load_target "$1"
	unload klpt_target
	load_target "$1"
}

case_a_target_comes_and_goes_while_enabling() {
	block klpt_target2
	load klpt_patch funcs=$ONE,$BLOCKED
	load_and_reload_target klpt_patch
	assert_blocked klpt_patch
	end_job klpt_target2
	wait_settled klpt_patch
	assert_runs one klpt_patch
}

case_a_target_comes_and_goes_while_disabling() {
	load_patch klpt_patch funcs=$ONE,$BLOCKED
	block klpt_target2
	put "$KLP/klpt_patch/enabled" 0
	load_and_reload_target old
	assert_blocked klpt_patch
	end_job klpt_target2
	unload klpt_patch
	assert_runs one old
	assert_file "$TRACING/enabled_functions" ''
}

case_a_target_that_came_while_disabling_is_patched_by_a_reversal() {
	load_patch klpt_patch funcs=$ONE,$BLOCKED
	block klpt_target2
	put "$KLP/klpt_patch/enabled" 0
	load_target old
	put "$KLP/klpt_patch/enabled" 1
	wait_settled klpt_patch
	assert_runs one klpt_patch
}

case_a_target_that_came_while_replacing_gets_the_earlier_patch_by_a_reversal() {
	load_patch klpt_patch funcs=$ONE,$TWO,$BLOCKED
	block klpt_target2
	load klpt_patch2 funcs=$ONE replace=1
	load_and_reload_target klpt_patch2
	assert_runs two old
	unload_patch klpt_patch2
	assert_runs one klpt_patch
	assert_runs two klpt_patch
}

case_a_target_goes_for_good_while_enabling() {
	load_target old
	block klpt_target2
	load klpt_patch funcs=$ONE,$BLOCKED
	unload klpt_target
	assert_file "$KLP/klpt_patch/klpt_target/patched" 0
	end_job klpt_target2
	wait_settled klpt_patch
	assert_runs one klpt_patch klpt_target2
}

case_a_target_that_goes_with_its_blocked_thread_ends_the_transition() {
	load_target old
	block
	load klpt_patch funcs=$ONE
	assert_blocked klpt_patch
	unload klpt_target
	wait_settled klpt_patch
	load_target klpt_patch
}

run_cases
