#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Transitions with 64 CPUs, each of which has an idle task and threads of its own to switch.

TIMEOUT=600
# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/../../tools/testing/selftests/livepatch/lib.sh"

LAST=63
CPUS=/sys/devices/system/cpu
BUSY=/sys/module/livepatch_sensor/parameters/busy
OLD='attic: 21 C' NEW='attic: 21.5 C'

set_up_all() {
	assert_file $CPUS/online 0-$LAST
	load "$SAMPLES/livepatch_sensor.ko"
}

each_cpu_reads() {
	local cpu

	for ((cpu = 0; cpu <= LAST; cpu++)); do
		assert_eq "$(taskset -c $cpu cat /proc/sensor)" "$1" "the reading on CPU $cpu"
	done
}

case_each_cpu_gets_the_patch_and_loses_it() {
	load_patch "$SAMPLES/livepatch_pair.ko"
	each_cpu_reads "$NEW"
	unload_patch livepatch_pair
	each_cpu_reads "$OLD"
}

case_the_last_cpu_blocks_a_transition_and_another_comes_online_in_it() {
	local reader late=$((LAST - 1))

	override $CPUS/cpu$late/online 0
	override $BUSY 1
	background taskset -c $LAST cat /proc/sensor >"$TMP/reading"
	reader=$REPLY
	wait_for file_is "/proc/$reader/stack" '*livepatch_sensor*'
	load "$SAMPLES/livepatch_pair.ko"
	JOB=$reader assert_blocked livepatch_pair
	put $CPUS/cpu$late/online 1
	JOB=$reader assert_blocked livepatch_pair
	put $BUSY 0
	wait_settled livepatch_pair
	wait_for file_is "$TMP/reading" "$OLD"
	assert_eq "$(taskset -c $late cat /proc/sensor)" "$NEW"
}

run_cases
