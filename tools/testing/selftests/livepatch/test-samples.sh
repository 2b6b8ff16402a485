#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each module of samples/livepatch does what it says. SAMPLES is where they were built.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

SAMPLES=${SAMPLES:-../../../../samples/livepatch}
PANIC=/proc/sys/kernel/panic

find_sample() {
	REPLY=$SAMPLES/livepatch_$1.ko
	[[ -f $REPLY ]] || skip "$REPLY is missing: build CONFIG_SAMPLE_LIVEPATCH, or set SAMPLES"
}

load_sensor() {
	find_sample sensor
	load "$REPLY"
}

load_sample() {
	find_sample "$1"
	load_patch "$REPLY"
}

case_a_plain_fix() {
	load_sample fix
	assert_file /proc/version 'Linux version *, with a live fix'
	unload_patch livepatch_fix
	assert_file /proc/version 'Linux version * (*) #*'
}

read_sensor() { slurp /proc/sensor && put "$TMP/reading" "$REPLY"; }

case_two_functions_change_together() {
	local busy=/sys/module/livepatch_sensor/parameters/busy reader

	load_sensor
	assert_file /proc/sensor 'attic: 21 C'

	# This reader is in the old caller, and has yet to call sensor_read().
	override $busy 1
	background read_sensor
	reader=$REPLY
	wait_for file_is "/proc/$reader/stack" '*sensor_show*'
	find_sample pair
	load "$REPLY"
	assert in_transition livepatch_pair
	put $busy 0
	wait "$reader"
	assert_file "$TMP/reading" 'attic: 21 C'

	wait_settled livepatch_pair
	assert_file /proc/sensor 'attic: 21.5 C'
	unload_patch livepatch_pair
	assert_file /proc/sensor 'attic: 21 C'
}

case_a_cumulative_patch() {
	load_sensor
	load_sample fix
	load_sample pair
	load_sample cumulative
	assert_file /proc/version '*, with all live fixes'
	assert_file /proc/sensor 'attic: 21 C'
	unload livepatch_fix
	unload livepatch_pair
	unload_patch livepatch_cumulative
	assert_file /proc/version 'Linux version * (*) #*'
}

case_callbacks() {
	load_sample callbacks
	refute_log 'livepatch_callbacks: *task*'
	load_sensor
	assert_log 'livepatch_callbacks: every task has the new livepatch_sensor'
	assert_file /proc/sensor 'attic (driver livepatch_sensor): 21 C'
	unload_patch livepatch_callbacks
	assert_log 'livepatch_callbacks: tasks are about to leave the new livepatch_sensor'
	assert_file /proc/sensor 'attic: 21 C'
}

case_a_shadow_variable() {
	load_sensor
	for _ in first second; do
		load_sample shadow
		assert_eq "$(cat /proc/sensor)" 'attic, read 1: 21 C'
		assert_eq "$(cat /proc/sensor)" 'attic, read 2: 21 C'
		unload_patch livepatch_shadow
	done
}

case_a_system_state() {
	override $PANIC -7
	load_sample state
	assert_file $PANIC 30
	find_sample cumulative
	expect_errno EINVAL load "$REPLY"

	load_sample state_next
	unload livepatch_state
	assert_file $PANIC 30
	unload_patch livepatch_state_next
	assert_file $PANIC -7
}

case_an_unexported_symbol() {
	local before

	before=$(</proc/version)
	find_sample unexported
	grep -qF .klp.rela.vmlinux "$REPLY" || skip "run klpctl link on $REPLY"
	load_sample unexported
	assert_eq "$(head -n1 /proc/version)" "$before"
	assert_file /proc/version $'*\n[1-9]* threads'
	unload_patch livepatch_unexported
}

run_cases
