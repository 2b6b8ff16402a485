#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Functions that must change together never run as a mix of versions, whoever
# calls them, while patches are enabled, stacked, replaced, reversed and disabled.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

CHAIN=$DEBUGFS/klpt_chain
# klpt_one() is patched too, so that "block" on either target holds a transition open.
FUNCS=funcs=klpt_chain:klpt_outer,klpt_chain:klpt_middle,klpt_chain:klpt_inner
FUNCS+=,klpt_chain:klpt_hop,klpt_target:klpt_one,klpt_target2:klpt_one
ROUNDS=${ROUNDS:-2}

set_up_all() { load klpt_target && load klpt_target2; }

call_as_user() {
	while read -r _ <"$CHAIN/user"; do :; done
}

call_in_children() {
	while (read -r _ <"$CHAIN/child"); do :; done
}

start_callers() {
	load klpt_chain
	background call_as_user
	background call_as_user
	background call_in_children
}

# wait_all_run old|PATCH: wait until each kind of caller has run this version, with no mix.
wait_all_run() {
	wait_for file_is "$CHAIN/last" "user=$1 child=$1 kthread=$1 timer=$1 hrtimer=$1"
	assert_file "$CHAIN/mixed" 0
}

# reverse_repeatedly PATCH VALUE FROM TO: reverse PATCH's blocked transition back and forth
# quickly, and at last write VALUE to "enabled". Callers run version FROM before that last
# write, and TO after it.
reverse_repeatedly() {
	wait_all_run "$3"
	# With a second job held in the new view, the transition stays open in both directions.
	block klpt_target2
	for _ in 1 2 3 4 5; do
		put "$KLP/$1/enabled" "$2"
		put "$KLP/$1/enabled" $((!$2))
	done
	wait_all_run "$3"
	put "$KLP/$1/enabled" "$2"
	end_job klpt_target2
	wait_settled "$1"
	end_job
	wait_all_run "$4"
}

one_round() {
	load_patch klpt_patch $FUNCS
	wait_all_run klpt_patch

	block
	load klpt_patch2 $FUNCS replace=1
	reverse_repeatedly klpt_patch2 0 klpt_patch2 klpt_patch
	unload klpt_patch2

	load_patch klpt_patch2 $FUNCS
	wait_all_run klpt_patch2
	load_patch klpt_patch3 $FUNCS replace=1
	wait_all_run klpt_patch3

	block
	put "$KLP/klpt_patch3/enabled" 0
	reverse_repeatedly klpt_patch3 1 old klpt_patch3

	disable_patch klpt_patch3
	wait_all_run old
	unload klpt_patch
	unload klpt_patch2
	unload klpt_patch3
}

no_call_sees_a_mix_with_preempt() {
	local round

	set_preempt "$1"
	start_callers
	wait_all_run old
	for ((round = 0; round < ROUNDS; round++)); do
		one_round
	done
	slurp "$CHAIN/chains"
	note "$REPLY chains"
}

# Control: klpt_chain does detect a mix. Otherwise the cases above would prove nothing.
a_patch_of_just_one_function_is_seen_as_a_mix() {
	load klpt_chain
	assert_file "$CHAIN/mixed" 0
	load_patch klpt_patch funcs=klpt_chain:klpt_inner
	wait_for file_is "$CHAIN/mixed" '[1-9]*'
}

run_cases "${PREEMPT_MODELS[@]/#/no_call_sees_a_mix_with_preempt }" \
	a_patch_of_just_one_function_is_seen_as_a_mix
