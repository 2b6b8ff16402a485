#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What a transition tells the outside: poll(), uevents, tracepoints and the log.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# assert_polled VALUE...: what klpt_poll has read, at first and after each wake-up.
assert_polled() {
	local IFS=$'\n'

	wait_for file_is "$TMP/polled" "$*"
}

case_poll_wakes_at_each_change_and_at_removal() {
	local poller

	stage
	load_blocked
	put "$PATCH/keep" 1
	background ./klpt_poll "$PATCH/transition" >"$TMP/polled"
	poller=$REPLY
	assert_polled 1
	release
	assert_polled 1 0
	act hold
	start_disabling klpt_patch
	assert_polled 1 0 1
	release
	assert_polled 1 0 1 0
	put "$PATCH/keep" 0
	assert_polled 1 0 1 0 ENODEV
	assert wait "$poller"
}

case_a_uevent_announces_each_outcome() {
	stage
	watch_uevents
	load_patch klpt_patch "funcs=$PLAIN"
	uevent klpt_patch completed 1
	assert_file "$PATCH/outcome" completed

	act hold 'a\x20b\x0aX\x3d1'
	start_disabling klpt_patch
	assert_file "$PATCH/outcome" none
	put "$PATCH/enabled" 1
	uevent klpt_patch reversed 1
	assert_file "$PATCH/outcome" reversed

	start_disabling klpt_patch
	assert_blocks klpt_patch in_function
	put "$PATCH/deadline_ms" 1
	uevent klpt_patch timed_out 1 "$ACTOR:"'a\\x20b\\x0aX\\x3d1'
	assert_file "$PATCH/outcome" timed_out

	put "$PATCH/deadline_ms" 0
	start_disabling klpt_patch
	assert_blocks klpt_patch in_function
	put "$PATCH/force" 1
	uevent klpt_patch forced 0 "$ACTOR:"'a\\x20b\\x0aX\\x3d1'
}

case_a_uevent_names_five_blockers_at_most() {
	local i one='+([0-9]):klpt_actor'

	stage
	watch_uevents
	for i in {1..7}; do
		act hold
	done
	load klpt_patch "funcs=$PLAIN"
	wait_for pending_is klpt_patch "$i"
	put "$PATCH/deadline_ms" 1
	uevent klpt_patch timed_out 0 "$one $one $one $one $one +2"
}

# assert_states STATE...: the states that klpt_patch has been through.
assert_states() {
	local line states=idle

	while read -r line; do
		[[ $line != *"livepatch_state: patch=klpt_patch from=${states##* } to="* ]] ||
			states+=" ${line##*=}"
	done <"$TRACING/trace"
	assert_eq "$states" "$*" "the list of states"
}

case_tracepoints_follow_states_verdicts_and_switches() {
	stage
	act hold
	trace_actor
	trace_events livepatch_verdict "pid == $ACTOR"
	trace_events livepatch_state
	load klpt_patch "funcs=$PLAIN"
	wait_for traced "pid=$ACTOR reason=in_function frame=klpt_plain+0x*"
	refute traced "pid=$ACTOR cpu="
	release
	wait_settled klpt_patch
	assert traced "pid=$ACTOR reason=safe"
	assert_route stack
	assert_states idle preparing moving finishing idle
	unload_patch klpt_patch
	assert_states idle preparing moving finishing idle preparing moving draining finishing idle
}

case_an_ordinary_run_logs_what_it_always_did() {
	stage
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

# One wait of 15 s shows both defaults: that of the summary, and that of the fake signal.
case_a_stall_logs_one_summary_and_signals_late() {
	local i user names

	stage
	act_as_user restart
	user=$ACTOR
	for i in {1..11}; do
		act hold 'a\x0ab'
	done
	load klpt_patch "funcs=$PLAIN"
	log_mark
	until file_is "/proc/$user/patch_state" 1; do
		nap 0.5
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
