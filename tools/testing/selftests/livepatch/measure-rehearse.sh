#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Measure how often "klpctl rehearse" is right: in each scenario, rehearse, load, and compare.
# The scenarios are the selftests' kinds of stall, and near misses of them. A wrong prediction
# fails its case; "unknown" is counted separately. This is too slow to be one of the tests:
#
#	make run WITH=selftests TIMEOUT=3600 CMD='$SELFTESTS/measure-rehearse.sh'
#
# With K=stock and no KVM, add CPUS=1, or even a clean transition may outlast STALL_SECONDS.

# shellcheck source=tools/testing/selftests/livepatch/lib-rehearse.sh
. "$(dirname "$0")/lib-rehearse.sh"

# A load counts as stalled after this many seconds. The first fake signal comes at 15.
STALL_SECONDS=10

# Load FILE, and set OUTCOME to clean, stall or unsafe. insmod runs in the background, as it may
# hang if a CPU never yields.
load_and_observe() {
	local loader

	LOADED+=("$NAME")
	background insmod "$FILE"
	loader=$REPLY
	wait_for test -e "$KLP/$NAME/transition"
	OUTCOME=stall
	# Time the transition only: hooking the functions comes first, and is slow in an emulator.
	if poll log_grep "*'$NAME': starting patching transition" &&
		TIMEOUT=$STALL_SECONDS poll is_settled "$NAME"; then
		OUTCOME=clean
	elif ! $stock; then
		slurp "$KLP/$NAME/blockers"
		BLOCKERS=$REPLY
	fi
	# The transition finished with the task still in the old code, so the core missed it.
	if [[ $OUTCOME == clean && $VERDICT == unsafe ]] && is_parked "$TASK"; then
		OUTCOME=unsafe
	fi
	end_scenarios
	wait "$loader"
}

compare_with_load() {
	local score=wrong

	load_hazard
	"$@"
	rehearse --json
	read_verdict
	load_and_observe
	[[ $VERDICT != "$OUTCOME" ]] || score=right
	[[ $VERDICT != unknown ]] || score=unknown
	note "$score: it said $VERDICT, and the load was $OUTCOME"
	append "$TMP/scores" "$score $VERDICT $OUTCOME"
	[[ $score != wrong ]] || fail "$OUTPUT ${BLOCKERS-}"
}

print_scores() {
	note 'scenarios, score, verdict, load:'
	sort "$TMP/scores" | uniq -c | sed 's/^/# /'
}

set_up_all() {
	shrink_trace_buffers
	defer print_scores
}

scenarios=(
	'parked outside klpt_plain'
	'parked hold klpt_plain'
	'parked hold klpt_other'
	'parked hold_indirect klpt_plain'
	'parked hold_sibling klpt_plain'
	'parked hold_sibling klpt_sibling'
	'parked away klpt_away'
	'parked tail klpt_tail'
	'parked tail klpt_plain'
	'parked recurse klpt_recurse'
	'parked last_call klpt_last_call'
	'parked split klpt_split'
	'parked split klpt_split_alias'
	'parked twin1 klpt_twin sympos=1'
	'parked twin1 klpt_twin sympos=2'
	'parked blind klpt_plain'
	'parked deep klpt_other'
	'parked deep klpt_plain'
	'parked rounds klpt_plain'
	'parked_user hold klpt_plain'
	'parked_user restart klpt_plain'
	'parked_user fault klpt_fault'
	'traced_hold kretprobe'
	'traced_hold graph'
	'looping loop single'
	'looping loop double'
	'looping loop single first=klpt_other'
	'looping stay single'
	'looping stay single first=klpt_other'
	'looping pair_of_one single'
	'looping cycle double first=klpt_ping second=klpt_pong'
	'busy voluntary running klpt_plain'
	'busy voluntary running klpt_other'
	'busy full running klpt_plain'
	'busy full running klpt_other'
	'busy voluntary pair klpt_plain'
	'busy voluntary spin klpt_other'
	'busy full spin klpt_plain'
	'user_task pipe_read waits'
	'user_task do_select polls'
	'user_task vfs_fsync computes'
	'user_task kthread waits_elsewhere'
	'user_task process_one_work waits_elsewhere'
	'user_task do_nanosleep sleep 600'
)
# klpt_fix and klpt_marked are only for this core.
$stock || scenarios+=(
	'parked_in_patch single klpt_plain klpt_marked'
	'parked_in_patch single klpt_other klpt_marked'
	'parked_in_patch double klpt_split klpt_marked'
	'parked_in_patch single klpt_plain klpt_fix shape=tail'
	'parked_in_patch single klpt_other klpt_fix shape=tail'
	'parked_in_patch single klpt_split klpt_fix shape=tail'
	'parked_in_patch double klpt_split klpt_fix shape=split'
	'parked_in_patch double klpt_split klpt_fix shape=away'
	'with_own_task klpt_plain thread'
	'with_own_task klpt_plain work'
)
! $stock || scenarios+=(
	"parked_in_patch single klpt_plain klpt_patch funcs=$PLAIN,$OTHER"
	"parked_in_patch single klpt_other klpt_patch funcs=$PLAIN,$OTHER"
	"parked_in_patch double klpt_split klpt_patch funcs=$PLAIN,$OTHER"
)
waits_elsewhere() { waits; }

run_cases "${scenarios[@]/#/compare_with_load }"
