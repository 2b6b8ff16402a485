#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# During a transition, the sysfs file "pending" counts the tasks that have yet to switch, and
# "blockers" names each with its reason. Only root may read the latter.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_pending_counts_down() {
	local pids=() pid left=3

	load_hazard
	for pid in 1 2 3; do
		park_kthread hold
		pids+=("$TASK")
	done
	load klpt_patch "funcs=$PLAIN"
	for pid in "${pids[@]}"; do
		wait_for pending_is klpt_patch $((left--))
		wait_for has_blocker klpt_patch "$pid" in_function
		release "$pid"
	done
	wait_settled klpt_patch
	assert_file "$PATCH/pending" 0
	assert_file "$PATCH/blockers" ''
}

case_a_transition_has_no_age_until_it_starts() {
	local loader

	load_hazard
	load_patch klpt_fix wrap=klp_sites_arm catch=insmod
	LOADED+=(klpt_patch)
	background insmod test_modules/klpt_patch.ko "funcs=$PLAIN"
	loader=$REPLY
	defer end_scenarios
	wait_for is_parked "$loader"
	assert_file "$PATCH/transition" 1
	assert_file "$PATCH/transition_ms" 0
	release "$loader"
	wait "$loader"
	wait_settled klpt_patch
}

case_a_line_has_each_field_and_is_fresh() {
	local line before

	load_hazard
	park_kthread tail
	load klpt_patch "funcs=$PLAIN,klpt_hazard:klpt_tail"
	assert_blocks klpt_patch in_function
	line="pid=$TASK comm=klpt_task reason=in_function function=klpt_tail object=klpt_hazard"
	assert_file "$PATCH/blockers" "$line waited_ms=+([0-9])"
	before=${REPLY##*=}
	wait_for has_waited klpt_patch $((before + 100))
	run_to_next_park
	assert_stack klpt_plain+
	assert_file "$PATCH/blockers" "${line/klpt_tail/klpt_plain} waited_ms=+([0-9])"
	assert test "${REPLY##*=}" -ge $((before + 100))
}

case_only_the_patch_in_transition_has_blockers() {
	load_hazard
	load_patch klpt_patch2 "funcs=$OTHER"
	load_blocked
	assert_file "$KLP/klpt_patch2/pending" 0
	assert_file "$KLP/klpt_patch2/blockers" ''
}

case_reason_running() {
	load_hazard
	park_kthread running
	load klpt_patch "funcs=$PLAIN"
	assert_blocks_until_released klpt_patch running - -
}

case_reason_unreliable_stack() {
	load_hazard
	park_kthread blind
	load klpt_patch "funcs=$PLAIN"
	assert_blocks_until_released klpt_patch unreliable_stack
}

case_reason_exiting() {
	load_hazard
	load_patch klpt_fix wrap=exit_task_stack_account catch=klpt_task
	park_kthread exit
	start_disabling klpt_fix
	assert_blocks_until_released klpt_fix exiting
}

case_a_hostile_name_forges_nothing() {
	local name line lines fields
	local -A names=()

	load_hazard
	# These names are in the escaped form that "blockers" must show. klpt_hazard unescapes
	# them.
	for name in 'a\x0apid\x3d1\x20comm\x3db' '\x5cx41\x09\x1b[2J\x7f\xff' '%s%n' \
		'\x20\x20\x20\x20\x20\x20\x20\x20\x20\x20\x20\x20\x20\x20\x20'; do
		park_kthread hold "$name"
		names[pid=$TASK]=$name
	done
	load klpt_patch "funcs=$PLAIN"
	wait_for pending_is klpt_patch ${#names[@]}
	mapfile -t lines <"$PATCH/blockers"
	assert_eq ${#lines[@]} ${#names[@]} "the number of lines"
	for line in "${lines[@]}"; do
		read -ra fields <<<"$line"
		assert_eq ${#fields[@]} 6 "the number of fields in '$line'"
		assert_eq "${fields[1]}" "comm=${names[${fields[0]}]}"
	done
}

all_are_parked() {
	local pids

	read -ra pids <"$HAZARD/parked" || true
	((${#pids[@]} == $1))
}

case_a_long_list_is_cut_short_in_sysfs_and_whole_in_proc() {
	local count=70 i lines

	has_small_pages || skip "a page holds too many blockers"
	load_hazard
	assert_file /proc/livepatch_blockers ''
	for ((i = 0; i < count; i++)); do
		spawn hold
	done
	wait_for all_are_parked $count
	load klpt_patch "funcs=$PLAIN"
	wait_for pending_is klpt_patch $count
	mapfile -t lines <"$PATCH/blockers"
	assert_eq "${lines[-1]}" "truncated=$((count - ${#lines[@]} + 1))" "the last line"
	assert test ${#lines[@]} -gt 20
	for ((i = 0; i < ${#lines[@]} - 1; i++)); do
		assert_like "${lines[i]}" 'pid=* reason=in_function * waited_ms=+([0-9])'
	done

	mapfile -t lines </proc/livepatch_blockers
	for ((i = 0; i < ${#lines[@]}; i++)); do
		assert_like "${lines[i]}" \
			'patch=klpt_patch pid=* reason=in_function * waited_ms=+([0-9])'
	done
	assert_eq "$(grep -oP ' pid=\K\d+' /proc/livepatch_blockers | sort)" \
		"$(xargs -n1 <"$HAZARD/parked" | sort)" "the list of pids"
}

as_nobody() { setpriv --reuid=65534 --regid=65534 --clear-groups "$@"; }

case_only_root_may_see_who_blocks() {
	load_hazard
	load_blocked
	assert_eq "$(as_nobody cat "$PATCH/pending")" 1
	expect_errno EACCES as_nobody cat "$PATCH/blockers"
	expect_errno EACCES as_nobody cat "$KLP_PARAMS/pinned"
	expect_errno EACCES as_nobody cat /proc/livepatch_blockers
	assert_eq "$(stat -c %a "$PATCH"/{blockers,pending,signal,force,keep,deadline_ms} | xargs)" \
		'400 444 200 200 644 644' "the modes"
}

run_cases
