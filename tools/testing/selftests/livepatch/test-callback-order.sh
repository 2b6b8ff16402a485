#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patch's four callbacks run in order and in pairs, the "pre" ones before the code changes and
# the "post" ones after. Each logs its object, the state of that object's module, and which
# version of klpt_one() runs.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

T=klpt_target
PLAIN=("funcs=$T:klpt_one" callbacks=1)
# With these parameters, "block klpt_target2" holds the patch's transitions open.
HELD=("funcs=$T:klpt_one,klpt_target2:klpt_one" callbacks=1)

set_up_all() { load klpt_target2; }

# assert_callbacks [LINE]...: exactly these callbacks of klpt_patch have run since the last
# check. Callbacks for the object klpt_target2 are ignored.
assert_callbacks() { assert_log_is 'klpt_patch: p!(*klpt_target2*)' "${@/#/klpt_patch: }"; }

case_objects_that_are_loaded() {
	load $T
	load_patch klpt_patch funcs=vmlinux,$T:klpt_one callbacks=1
	assert_callbacks 'pre_patch vmlinux' "pre_patch $T live runs old" \
		'post_patch vmlinux' "post_patch $T live runs klpt_patch"
	unload_patch klpt_patch
	assert_callbacks 'pre_unpatch vmlinux' "pre_unpatch $T live runs klpt_patch" \
		'post_unpatch vmlinux' "post_unpatch $T live runs old"
	unload $T
	assert_callbacks
}

case_a_target_that_never_comes() {
	load_patch klpt_patch "${PLAIN[@]}"
	unload_patch klpt_patch
	assert_callbacks
}

case_a_target_that_comes_and_goes() {
	load_patch klpt_patch "${PLAIN[@]}"
	load $T
	assert_callbacks "pre_patch $T coming runs old" "post_patch $T coming runs klpt_patch"
	unload $T
	assert_callbacks "pre_unpatch $T going runs klpt_patch" "post_unpatch $T going runs old"
	unload_patch klpt_patch
	assert_callbacks
}

case_a_target_whose_init_fails() {
	load_patch klpt_patch "${PLAIN[@]}"
	expect_errno EIO load $T init_error=5
	assert_callbacks "pre_patch $T coming runs old" "post_patch $T coming runs klpt_patch" \
		"pre_unpatch $T going runs klpt_patch" "post_unpatch $T going runs old"
}

case_a_failing_pre_patch_refuses_the_patch() {
	load $T
	expect_errno ENODEV load klpt_patch callbacks=1 refuse=$T \
		funcs=vmlinux:cmdline_proc_show,$T:klpt_one,klpt_target2
	refute_log 'klpt_patch: * klpt_target2*'
	assert_callbacks 'pre_patch vmlinux' "pre_patch $T live runs old" 'post_unpatch vmlinux'
	assert_runs one old
	refute file_is /proc/cmdline klpt_patch
	assert_file "$TRACING/enabled_functions" ''
}

case_a_failing_pre_patch_refuses_the_target_and_earlier_patches_let_go() {
	load_patch klpt_patch "${PLAIN[@]}"
	load_patch klpt_patch2 "${PLAIN[@]}" refuse=$T
	expect_errno ENODEV load $T
	assert_log_is 'klpt_patch?(2): *' \
		"klpt_patch: pre_patch $T coming runs old" \
		"klpt_patch: post_patch $T coming runs klpt_patch" \
		"klpt_patch2: pre_patch $T coming runs klpt_patch" \
		"klpt_patch: pre_unpatch $T coming runs klpt_patch" \
		"klpt_patch: post_unpatch $T coming runs old"
	put /sys/module/klpt_patch2/parameters/refuse none
	load $T
	assert_runs one klpt_patch2
}

case_post_patch_waits_for_the_last_task() {
	load $T
	block klpt_target2
	load klpt_patch "${HELD[@]}"
	assert_blocked klpt_patch
	assert_callbacks "pre_patch $T live runs old"
	end_job klpt_target2
	wait_settled klpt_patch
	assert_callbacks "post_patch $T live runs klpt_patch"
}

case_a_reversed_enabling_runs_no_post_patch_and_no_pre_unpatch() {
	load $T
	block klpt_target2
	load klpt_patch "${HELD[@]}"
	unload_patch klpt_patch
	assert_callbacks "pre_patch $T live runs old" "post_unpatch $T live runs old"
}

case_a_reversed_disabling_runs_post_patch_again() {
	load $T
	load_patch klpt_patch "${HELD[@]}"
	block klpt_target2
	log_mark
	put "$KLP/klpt_patch/enabled" 0
	assert_blocked klpt_patch
	assert_callbacks "pre_unpatch $T live runs klpt_patch"
	put "$KLP/klpt_patch/enabled" 1
	wait_settled klpt_patch
	assert_callbacks "post_patch $T live runs klpt_patch"
}

case_a_target_that_comes_and_goes_while_enabling() {
	block klpt_target2
	load klpt_patch "${HELD[@]}"
	load $T
	unload $T
	assert_callbacks "pre_patch $T coming runs old" "post_unpatch $T going runs old"
	load $T
	end_job klpt_target2
	wait_settled klpt_patch
	assert_callbacks "pre_patch $T coming runs old" "post_patch $T live runs klpt_patch"
}

case_a_target_that_goes_and_comes_while_disabling() {
	load $T
	load_patch klpt_patch "${HELD[@]}"
	block klpt_target2
	log_mark
	put "$KLP/klpt_patch/enabled" 0
	unload $T
	assert_callbacks "pre_unpatch $T live runs klpt_patch" "post_unpatch $T going runs old"
	load $T
	end_job klpt_target2
	unload klpt_patch
	assert_callbacks "pre_patch $T coming runs old" "post_unpatch $T live runs old"
}

case_a_forced_transition_runs_post_patch() {
	load $T
	block klpt_target2
	load klpt_patch "${HELD[@]}"
	put "$KLP/klpt_patch/force" 1
	wait_settled klpt_patch
	assert_callbacks "pre_patch $T live runs old" "post_patch $T live runs klpt_patch"
}

case_a_replaced_patch_runs_no_callbacks() {
	load $T
	load_patch klpt_patch2 "${PLAIN[@]}"
	log_mark
	load_patch klpt_patch "${PLAIN[@]}" replace=1
	unload klpt_patch2
	unload_patch klpt_patch
	refute_log 'klpt_patch2: *'
	assert_callbacks "pre_patch $T live runs klpt_patch2" "post_patch $T live runs klpt_patch" \
		"pre_unpatch $T live runs klpt_patch" "post_unpatch $T live runs old"
}

run_cases
