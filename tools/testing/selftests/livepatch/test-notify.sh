#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A transition reports its progress and outcome through poll(), uevents, tracepoints and the
# log.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# assert_polled VALUE...: klpt_poll has read these values, one at first and one per wake-up.
assert_polled() {
	local IFS=$'\n'

	wait_for file_is "$TMP/polled" "$*"
}

case_poll_wakes_at_each_change_and_at_removal() {
	local poller

	load_hazard
	load_blocked
	put "$PATCH/keep" 1
	background ./klpt_poll "$PATCH/transition" >"$TMP/polled"
	poller=$REPLY
	assert_polled 1
	release
	assert_polled 1 0
	park_kthread hold
	start_disabling klpt_patch
	assert_polled 1 0 1
	release
	assert_polled 1 0 1 0
	put "$PATCH/keep" 0
	assert_polled 1 0 1 0 ENODEV
	assert wait "$poller"
}

case_a_uevent_announces_each_outcome() {
	load_hazard
	watch_uevents
	load_patch klpt_patch "funcs=$PLAIN"
	assert_next_uevent klpt_patch completed 1
	assert_file "$PATCH/outcome" completed

	park_kthread hold 'a\x20b\x0aX\x3d1'
	start_disabling klpt_patch
	assert_file "$PATCH/outcome" none
	put "$PATCH/enabled" 1
	assert_next_uevent klpt_patch reversed 1
	assert_file "$PATCH/outcome" reversed

	start_disabling klpt_patch
	assert_blocks klpt_patch in_function
	put "$PATCH/deadline_ms" 1
	assert_next_uevent klpt_patch timed_out 1 "$TASK:"'a\\x20b\\x0aX\\x3d1'
	assert_file "$PATCH/outcome" timed_out

	put "$PATCH/deadline_ms" 0
	start_disabling klpt_patch
	assert_blocks klpt_patch in_function
	put "$PATCH/force" 1
	assert_next_uevent klpt_patch forced 0 "$TASK:"'a\\x20b\\x0aX\\x3d1'
}

case_a_uevent_names_five_blockers_at_most() {
	local i one='+([0-9]):klpt_task'

	load_hazard
	watch_uevents
	for i in {1..7}; do
		park_kthread hold
	done
	load klpt_patch "funcs=$PLAIN"
	wait_for pending_is klpt_patch "$i"
	put "$PATCH/deadline_ms" 1
	assert_next_uevent klpt_patch timed_out 0 "$one $one $one $one $one +2"
}

# assert_states STATE...: the trace shows that klpt_patch went through exactly these states.
assert_states() {
	local line states=idle

	while read -r line; do
		[[ $line != *"livepatch_state: patch=klpt_patch from=${states##* } to="* ]] ||
			states+=" ${line##*=}"
	done <"$TRACING/trace"
	assert_eq "$states" "$*" "the list of states"
}

case_tracepoints_follow_states_verdicts_and_switches() {
	load_hazard
	park_kthread hold
	trace_task_switch
	trace_events livepatch_verdict "pid == $TASK"
	trace_events livepatch_state
	load klpt_patch "funcs=$PLAIN"
	wait_for traced "pid=$TASK reason=in_function frame=klpt_plain+0x*"
	refute traced "pid=$TASK cpu="
	release
	wait_settled klpt_patch
	assert traced "pid=$TASK reason=safe"
	assert_route stack
	assert_states idle preparing moving finishing idle
	unload_patch klpt_patch
	assert_states idle preparing moving finishing idle preparing moving draining finishing idle
}

case_an_ordinary_run_logs_what_it_always_did() {
	load_hazard
	load_blocked
	wait_for has_waited klpt_patch 300
	release
	wait_settled klpt_patch
	unload_patch klpt_patch
	assert_log_is '!(*taint*|selftest: *)' \
		"livepatch: enabling patch 'klpt_patch'" \
		"livepatch: 'klpt_patch': starting patching transition" \
		"livepatch: 'klpt_patch': patching complete" \
		"livepatch: 'klpt_patch': starting unpatching transition" \
		"livepatch: 'klpt_patch': unpatching complete"
}

# One wait of 15 s tests two default delays: before the log's summary of the blockers, and
# before the fake signal.
case_a_stall_logs_one_summary_and_signals_late() {
	local i user names

	load_hazard
	park_user_task restart
	user=$TASK
	for i in {1..11}; do
		park_kthread hold 'a\x0ab'
	done
	load klpt_patch "funcs=$PLAIN"
	log_mark
	until file_is "/proc/$user/patch_state" 1; do
		sleep_for 0.5
		has_waited klpt_patch $((TIMEOUT * 1000 + 15000)) && fail "no fake signal came"
	done
	assert has_waited klpt_patch 15000
	wait_for has_waited klpt_patch 17000

	assert_log '*a\\x5cx0ab*'
	assert_eq ${#MATCHES[@]} 1 "the number of lines that name a blocker"
	names=${MATCHES[0]//'a\x5cx0ab'/$'\n'}
	names=${names//[!$'\n']/}
	assert test ${#names} -le 5
	assert_log_is 'livepatch: !(signaling remaining tasks)' "livepatch: 'klpt_patch': *"
}

run_cases
