#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Patches on probation. This makes the kernel warn and oops, so it needs a boot that asks for it.
# kernels: main stock
# cmdline: klpt.faults=1

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"

grep -qw klpt.faults=1 /proc/cmdline ||
	{ ktap_skip_all "it oopses, so it needs klpt.faults=1 at boot"; exit "$KSFT_SKIP"; }

FAULTY=test_modules/klpt_faulty.ko
TRIP=/sys/module/klpt_trip/parameters

# These tests taint the kernel on purpose, so ignore the taint. The console is still checked, except
# for the reports that set_trip declares.
read_taint() { REPLY=0; }

set_trip() {
	put /dev/kmsg '<3>expected reports: cut here|WARNING: .*\[klpt_(faulty|trip)\]|'"$OOPS"
	defer put /dev/kmsg '<3>expected reports: none'
	override /proc/sys/kernel/panic_on_oops 0
	load klpt_trip
	LOADED+=(klpt_faulty)
}

# Load two patches of the same function, so that a wrong order would show.
set_stack() {
	set_target
	ctl 0 load "$PATCH2" "$ONE,klpt_target:klpt_two"
	ctl 0 load "$PATCH3" "$ONE"
}

assert_stack_is_back() {
	assert_runs one klpt_patch3
	assert_runs two klpt_patch2
	refute is_loaded klpt_patch
	$stock || { assert_file "$KLP/klpt_patch2/keep" 0 && assert_file "$KLP/klpt_patch3/keep" 0; }
}

# put_on_probation [OPTION]...: load klpt_patch on probation, replacing all other patches. Sets
# STARTED and WORKER to the pids of klpctl and its worker.
put_on_probation() {
	: >"$TMP/started"
	background env --default-signal klpctl load --probation 1h "$@" "$PATCH" "$ONE" replace=1 \
		>"$TMP/started" 2>&1
	STARTED=$REPLY
	wait_for file_is "$TMP/started" '*klpt_patch is on probation.*'
	worker_of "$STARTED"
	WORKER=$REPLY
	assert_runs two old
}

has_ended() { ! file_is "/proc/$1/stat" '*) [^Z]*'; }
no_check_runs() { ! pgrep -f 'sleep 4321' >/dev/null; }

case_a_patch_that_passes_stays() {
	set_stack
	ctl 0 load --probation 1ms --check "cat $DEBUGFS/klpt_target/one; echo" "$PATCH" "$ONE" replace=1
	said $'is on probation.\nklpt_patch*klpt_patch passed its probation.'
	assert_runs one klpt_patch
	wait_for is_gone klpt_patch2
	ctl 7 load --probation 1ms "$PATCH" "$ONE"
	said 'loaded already'
}

case_a_failed_check_brings_back_what_was_replaced() {
	set_stack
	put_on_probation --check "echo >>$TMP/runs; test ! -e $TMP/broken || exit 3"
	wait_for test -s "$TMP/runs"
	ctl 8 rollback
	ctl 8 load --probation 1 "$SAMPLES/livepatch_fix.ko"
	put "$TMP/broken" ''
	finish 16
	said 'klpt_patch failed its probation: the check ended with status 3*went back'
	assert_stack_is_back
}

case_a_check_that_hangs_has_failed() {
	set_target
	ctl 16 load --probation 1ms --check 'sleep 4321; true' --check-limit 500ms "$PATCH" "$ONE"
	said 'the check did not end within 500 ms'
	refute is_loaded klpt_patch
	wait_for no_check_runs
}

case_a_warning_or_an_oops_in_its_code_fails_it() {
	local check="echo task >$TRIP/run"

	set_trip
	ctl 16 load --probation 30 --check "$check" "$FAULTY" bug=warn
	said 'klpt_faulty failed its probation: a fault in its code (warning*faulty_one)'
	refute is_loaded klpt_faulty
	ctl 16 load --probation 1ms --check "$check" "$FAULTY" bug=write
	said '(oops*faulty_helper)'

	# Neither the earlier faults nor a warning in other code count against the next load.
	override $TRIP/warn 1
	ctl 0 load --probation 1ms --check "$check" "$PATCH" funcs=vmlinux:cmdline_proc_show
	LOADED+=(klpt_patch)
	assert_log 'WARNING: *klpt_trip*'
	ctl 0 load --probation 1ms "$FAULTY"
}

case_a_fault_after_boot_is_not_confirmed() {
	set_trip
	set_store
	in_store 0 install "$FAULTY" bug=warn
	in_store 0 boot
	put $TRIP/run task
	in_store 16 confirm
	ctl 0 unload klpt_faulty
	in_store 1 boot
	said 'klpt_faulty is skipped: the kernel warned or oopsed in its code'
}

case_a_signal_or_a_kill_goes_back() {
	set_stack
	put_on_probation
	kill -INT "$STARTED"
	finish 130
	assert_stack_is_back

	put_on_probation
	stop "$STARTED"
	wait_for has_ended "$WORKER"
	assert_stack_is_back

	put_on_probation
	kill -KILL "$WORKER"
	finish 16
	assert_stack_is_back
}

kill_both() {
	kill -STOP "$STARTED"
	wait_for file_is "/proc/$STARTED/stat" '*) T*'
	kill -KILL "$WORKER"
	wait_for has_ended "$WORKER"
	stop "$STARTED"
}

case_an_unfinished_probation_is_rolled_back_or_given_up() {
	set_stack
	put_on_probation
	kill_both
	assert_runs one klpt_patch
	ctl 8 load --probation 1 "$SAMPLES/livepatch_fix.ko"
	ctl 0 rollback
	said 'never finished*In force now: klpt_patch2, klpt_patch3.'
	assert_stack_is_back

	put_on_probation
	kill_both
	ctl 0 enable klpt_patch
	said 'is now given up'
	wait_for is_gone klpt_patch2
	ctl 5 rollback
}

case_what_someone_else_does_meanwhile_stands() {
	set_stack
	put_on_probation
	ctl 0 unload klpt_patch
	finish 1
	said 'no result'
	assert_runs one old
}

case_a_load_that_fails_changes_nothing() {
	set_stack
	hold
	ctl 9 load --probation 1h --timeout 200ms "$PATCH" "$ONE" replace=1
	end_job
	assert_stack_is_back
	ctl 5 rollback
}

# Stock cannot keep the replaced patch, and klpctl does not know its file, so it refuses there.
case_going_back_to_a_patch_from_insmod() {
	set_target
	load_patch klpt_patch2 "$ONE"
	if $stock; then
		ctl 7 rehearse --probation 1h --sample 1ms "$SAMPLES/livepatch_cumulative.ko"
		said 'Refusal: *could not go back to klpt_patch2'
		ctl 11 load --probation 1h --check false "$PATCH" "$ONE" replace=1
		said 'could not go back to klpt_patch2'
	else
		ctl 16 load --probation 1h --check false "$PATCH" "$ONE" replace=1
	fi
	assert_runs one klpt_patch2
}

run_cases
