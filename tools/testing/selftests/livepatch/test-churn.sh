#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Tasks, CPUs and modules that come and go during a transition end up with the right code, also
# when the transition is reversed.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# block_both_directions FUNCTIONS [PARAMETER]...: load klpt_patch with two test tasks parked in
# klpt_plain(). OLD_TASK is in the old code, and blocks enabling. NEW_TASK is in the new code,
# and blocks the reversal.
block_both_directions() {
	park_kthread hold
	OLD_TASK=$TASK
	load klpt_patch "funcs=$PLAIN,$1" "${@:2}"
	assert_blocks klpt_patch in_function klpt_plain
	park_kthread hold
	NEW_TASK=$TASK
}

# reverse_to 0|1: write this to "enabled", and wait until only the blocking task is pending.
reverse_to() {
	put "$PATCH/enabled" "$1"
	TASK=$(($1 ? OLD_TASK : NEW_TASK))
	assert_blocks klpt_patch in_function
}

fork_and_exit_forever() {
	while :; do
		(read -r _ <"$DEBUGFS/klpt_chain/child") &
		put "$HAZARD/spawn" exit
		wait
	done
}

case_a_storm_of_fork_and_exit_across_reversals() {
	local i names=(old klpt_patch)

	load_hazard
	load klpt_chain
	block_both_directions "$CHAIN"
	for i in 1 2 3; do
		background fork_and_exit_forever
	done
	for ((i = 0; i <= 12; i++)); do
		slurp "$HAZARD/pid"
		wait_for has_spawned $((REPLY + 20))
		reverse_to $((i % 2))
		assert_file "$DEBUGFS/klpt_chain/user" "${names[i % 2]}"
	done
	assert_file "$DEBUGFS/klpt_chain/mixed" 0
	release
	unload klpt_patch
	slurp "$HAZARD/pid"
	wait_for has_spawned $((REPLY + 20))
	assert_file "$DEBUGFS/klpt_chain/last" 'user=old child=old kthread=old *'
	assert_file "$DEBUGFS/klpt_chain/mixed" 0
}

has_spawned() { slurp "$HAZARD/pid" && ((REPLY >= $1)); }

# assert_cpu1_runs old|PATCH: an interrupt of CPU 1's idle task runs this version.
assert_cpu1_runs() { wait_for file_is "$DEBUGFS/klpt_target/cpus" "*cpu=1 idle=1 ran=$1"; }

case_a_cpu_that_comes_and_goes() {
	load_hazard
	load klpt_target
	# If this shell ran on CPU 1, its reads would never find that CPU idle.
	vacate_cpu1
	override "$CPU1" 0
	block_both_directions klpt_target:klpt_two
	put "$CPU1" 1
	assert_cpu1_runs klpt_patch

	put "$PATCH/enabled" 0
	put "$CPU1" 0
	reverse_to 1
	reverse_to 0
	put "$CPU1" 1
	assert_cpu1_runs old

	reverse_to 1
	put "$CPU1" 0
	release
	wait_settled klpt_patch
	put "$CPU1" 1
	assert_cpu1_runs klpt_patch
}

case_a_target_that_comes_and_goes() {
	load_hazard
	block_both_directions klpt_target:klpt_one
	load klpt_target
	assert_runs one klpt_patch
	reverse_to 0
	assert_runs one old
	unload klpt_target
	load klpt_target
	assert_runs one old

	# The transition must also wait for a task in a module that was loaded after it began.
	start_job kthread hold
	put "$PATCH/enabled" 1
	release "$OLD_TASK"
	TASK=$JOB
	assert_blocks klpt_patch in_function klpt_one klpt_target
	end_job
	unload klpt_target
	wait_settled klpt_patch
	load klpt_target
	assert_runs one klpt_patch
}

case_a_task_that_goes_on_into_a_late_target_still_blocks() {
	load_hazard
	park_kthread visit
	load klpt_patch "funcs=$PLAIN,klpt_target:klpt_one"
	assert_blocks klpt_patch in_function klpt_plain
	load klpt_target
	slurp "$DEBUGFS/klpt_target/address"
	put "$HAZARD/address" "$REPLY"
	run_to_next_park
	assert_blocks_until_released klpt_patch in_function klpt_one klpt_target
	wait_for file_is "$HAZARD/report" old
}

# replace_across_sympos OLD NEW: replace a patch by one that names the same function with
# another sympos. Both must use one site.
replace_across_sympos() {
	load_hazard
	load_patch klpt_patch2 "funcs=$PLAIN:$1"
	park_kthread hold
	load klpt_patch "funcs=$PLAIN:$2" replace=1
	assert_blocks_until_released klpt_patch in_function klpt_new klpt_patch2
	unload klpt_patch2
	assert_plain_runs klpt_patch
	assert_eq "$(grep -c '^klpt_plain' "$TRACING/enabled_functions")" 1 "the number of sites"
	disable_patch klpt_patch
	assert_plain_runs old
	assert_file "$TRACING/enabled_functions" ''
}

case_a_replace_from_sympos_0_to_1() { replace_across_sympos 0 1; }
case_a_replace_from_sympos_1_to_0() { replace_across_sympos 1 0; }

run_cases
