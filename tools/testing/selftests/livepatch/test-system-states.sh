#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klp_get_state() and klp_get_prev_state() find the right system state in each callback, and a
# patch that lowers a state's version, or a cumulative one that drops a state, is refused.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

ARGS=(funcs=klpt_target:klpt_one callbacks=1)

set_up_all() { load klpt_target; }

# assert_callbacks_see PATCH ID PREVIOUS CALLBACK...: each callback found PATCH's own state ID,
# and PREVIOUS (as OWNER/VERSION) as the previous one.
assert_callbacks_see() {
	local callback

	for callback in "${@:4}"; do
		assert_log "$1: state $2 in $callback: own=found prev=$3 unknown=0"
	done
}

# assert_incompatible [PARAMETER]...: klpt_patch2 is refused with these, and klpt_patch stays.
assert_incompatible() {
	log_mark
	expect_errno EINVAL load klpt_patch2 "${ARGS[@]}" "$@"
	assert_log_is '@(livepatch|klpt_patch2): *' 'livepatch: *klpt_patch2*not compatible*'
	assert_runs one klpt_patch
}

case_a_first_patch_finds_its_own_state_and_no_earlier_one() {
	load_patch klpt_patch "${ARGS[@]}" states=1,1,2,5
	disable_patch klpt_patch
	assert_callbacks_see klpt_patch 1 none/0 pre_patch post_patch pre_unpatch post_unpatch
	assert_callbacks_see klpt_patch 2 none/0 pre_patch post_patch pre_unpatch post_unpatch
}

case_a_cumulative_patch_takes_states_over_at_the_same_or_a_higher_version() {
	load_patch klpt_patch "${ARGS[@]}" states=1,2,2,2
	load_patch klpt_patch2 "${ARGS[@]}" states=2,3,1,2,3,1 replace=1
	assert_runs one klpt_patch2
	assert_callbacks_see klpt_patch2 1 klpt_patch/2 pre_patch post_patch
	assert_callbacks_see klpt_patch2 2 klpt_patch/2 pre_patch post_patch
	assert_callbacks_see klpt_patch2 3 none/0 pre_patch post_patch
	disable_patch klpt_patch2
	assert_callbacks_see klpt_patch2 1 none/0 pre_unpatch post_unpatch
}

case_the_previous_state_is_that_of_the_latest_patch_which_has_it() {
	load_patch klpt_patch "${ARGS[@]}" states=1,1,2,1
	load_patch klpt_patch2 "${ARGS[@]}" states=1,2
	load_patch klpt_patch3 "${ARGS[@]}" states=1,2,2,1 replace=1
	assert_callbacks_see klpt_patch3 1 klpt_patch2/2 pre_patch post_patch
	assert_callbacks_see klpt_patch3 2 klpt_patch/1 pre_patch post_patch
}

case_after_a_reversal_the_previous_state_is_still_there() {
	load_patch klpt_patch "${ARGS[@]}" states=1,1
	block
	load klpt_patch2 "${ARGS[@]}" states=1,2 replace=1
	disable_patch klpt_patch2
	assert_callbacks_see klpt_patch2 1 klpt_patch/1 pre_patch post_unpatch
	assert_runs one klpt_patch
}

case_a_lower_version_or_a_dropped_state_is_refused() {
	load_patch klpt_patch "${ARGS[@]}" states=1,2,2,2
	assert_incompatible replace=1 states=1,2,2,1
	assert_incompatible replace=1 states=1,2
	assert_incompatible replace=1
	assert_incompatible states=1,1
}

case_a_patch_that_is_not_cumulative_may_ignore_a_state() {
	load_patch klpt_patch "${ARGS[@]}" states=1,2
	load_patch klpt_patch2 "${ARGS[@]}"
	assert_runs one klpt_patch2
}

case_a_disabled_patch_sets_no_bar() {
	load_patch klpt_patch "${ARGS[@]}" states=1,2
	disable_patch klpt_patch
	load_patch klpt_patch2 "${ARGS[@]}" states=1,1 replace=1
	assert_callbacks_see klpt_patch2 1 none/0 pre_patch
}

run_cases
