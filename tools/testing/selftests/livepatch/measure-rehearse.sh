#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# How often is "klpctl rehearse" right? Set each scene, rehearse, really load, and compare.
# The scenes are the kinds of stall in the selftests, and near misses of them. A wrong verdict
# fails its case; "unknown" is counted apart. This takes too long to be one of the tests:
#
#	make run WITH=selftests TIMEOUT=3600 CMD='$SELFTESTS/measure-rehearse.sh'
#
# With K=stock and no KVM add CPUS=1, or even a clean transition may outlast the patience.

# shellcheck source=tools/testing/selftests/livepatch/lib-rehearse.sh
. "$(dirname "$0")/lib-rehearse.sh"

# Seconds after which a load has stalled. The first fake signal comes at 15.
PATIENCE=10

# What loading FILE comes to, in OUTCOME. With a CPU that never yields, insmod itself may hang.
really_load() {
	local loader

	LOADED+=("$NAME")
	background insmod "$FILE"
	loader=$REPLY
	wait_for test -e "$KLP/$NAME/transition"
	OUTCOME=stall
	# Hooking the functions comes first, and is slow in a busy emulator.
	if poll log_grep "*'$NAME': starting patching transition" &&
		TIMEOUT=$PATIENCE poll is_settled "$NAME"; then
		OUTCOME=clean
	elif ! $stock; then
		slurp "$KLP/$NAME/blockers"
		BLOCKERS=$REPLY
	fi
	# The task is still in the old code, so the core has overlooked it.
	if [[ $OUTCOME == clean && $VERDICT == unsafe ]] && is_parked "$TASK"; then
		OUTCOME=unsafe
	fi
	end_scenarios
	wait "$loader"
}

trial() {
	local score=wrong

	load_hazard
	"$@"
	rehearse --json
	read_verdict
	really_load
	[[ $VERDICT != "$OUTCOME" ]] || score=right
	[[ $VERDICT != unknown ]] || score=unknown
	note "$score: it said $VERDICT, and the load was $OUTCOME"
	append "$TMP/scores" "$score $VERDICT $OUTCOME"
	[[ $score != wrong ]] || fail "$OUTPUT ${BLOCKERS-}"
}

sum_up() {
	note 'trials, score, verdict, load:'
	sort "$TMP/scores" | uniq -c | sed 's/^/# /'
}

set_up_all() {
	shrink_trace_buffers
	defer sum_up
}

trials=(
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
$stock || trials+=(
	'in_elder single klpt_plain klpt_marked'
	'in_elder single klpt_other klpt_marked'
	'in_elder double klpt_split klpt_marked'
	'in_elder single klpt_plain klpt_fix shape=tail'
	'in_elder single klpt_other klpt_fix shape=tail'
	'in_elder single klpt_split klpt_fix shape=tail'
	'in_elder double klpt_split klpt_fix shape=split'
	'in_elder double klpt_split klpt_fix shape=away'
	'with_own_task klpt_plain thread'
	'with_own_task klpt_plain work'
)
! $stock || trials+=(
	"in_elder single klpt_plain klpt_patch funcs=$PLAIN,$OTHER"
	"in_elder single klpt_other klpt_patch funcs=$PLAIN,$OTHER"
	"in_elder double klpt_split klpt_patch funcs=$PLAIN,$OTHER"
)
waits_elsewhere() { waits; }

run_cases "${trials[@]/#/trial }"
