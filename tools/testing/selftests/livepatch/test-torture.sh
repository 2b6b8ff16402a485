#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# After each of many random operations on three patches, the kernel agrees with a model of the
# patch stack, and no caller has seen a mix of versions. TRANSITIONS says how many transitions
# to run. SEED fixes the random numbers, but races still affect which operations they select.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

TRANSITIONS=${TRANSITIONS:-60}
SEED=${SEED:-$((SRANDOM % 1000000))}
PATCHES=(klpt_patch klpt_patch2 klpt_patch3)
TARGET=$DEBUGFS/klpt_target

# The model: the enabled patches from the bottom up, and which patches are cumulative.
STACK=
declare -A CUMULATIVE COUNT

count() { COUNT[$1]=$((${COUNT[$1]-0} + 1)); }
one_in() { ((RANDOM % $1 == 0)); }
is_enabled_in_model() { [[ "$STACK " == *" $1 "* ]]; }

model_toggle() {
	if is_enabled_in_model "$1"; then
		STACK="$STACK "
		STACK=${STACK/" $1 "/ }
		STACK=${STACK% }
	elif ((CUMULATIVE[$1])); then
		STACK=" $1"
		count replaces
	else
		STACK+=" $1"
	fi
}

check_model() {
	local name order=0 top=${STACK##* }

	for name in $STACK; do
		assert_file "$KLP/$name/stack_order" $((++order))
	done
	for name in "${PATCHES[@]}"; do
		is_enabled_in_model "$name" || is_gone "$name" || assert_file "$KLP/$name/enabled" 0
	done
	assert_file "$DEBUGFS/klpt_chain/user" "${top:-old}"
	[[ ! -d $TARGET ]] || assert_runs one "${top:-old}"
	assert_file "$DEBUGFS/klpt_chain/mixed" 0
}

# --- Disturbances, which may come in mid-transition

flip_target() {
	if [[ -d $TARGET ]]; then
		rmmod klpt_target
	else
		insmod test_modules/klpt_target.ko
	fi
	count target_loads_and_removals
}

flip_cpu() {
	slurp "$CPU1"
	put "$CPU1" $((!REPLY))
	count hotplugs
}

flip_tracer() {
	local tracers=(nop function function_graph)

	put "$TRACING/current_tracer" "${tracers[RANDOM % 3]}"
	count tracer_changes
}

flip_kretprobe() {
	slurp "$TRACING/events/klpt/enable"
	put "$TRACING/events/klpt/enable" $((!REPLY))
	count tracer_changes
}

flip_preemption() {
	local model=$((RANDOM % ${#PREEMPT_MODELS[@]}))

	[[ -e $DEBUGFS/sched/preempt ]] || return 0
	put "$DEBUGFS/sched/preempt" "${PREEMPT_MODELS[model]}"
	count preemption_changes
}

disturb() {
	case $((RANDOM % 60)) in
	0 | 1) flip_target ;;
	2) flip_cpu ;;
	3) flip_tracer ;;
	4) flip_kretprobe ;;
	5) flip_preemption ;;
	esac
}

# --- Transitions

# Like wait_settled, but it polls more often.
wait_settled_quickly() {
	local end=$((SECONDS + TIMEOUT))

	while in_transition "$1"; do
		((SECONDS < end)) || fail "$1 is stuck: $(<"$KLP/$1/blockers")"
		sleep_for 0.01
	done
}

# finish_transition PATCH: wait for its transition to end, update the model, and compare.
finish_transition() {
	wait_settled_quickly "$1"
	slurp "$KLP/$1/outcome"
	count transitions
	count "$REPLY"
	[[ $REPLY != completed ]] || model_toggle "$1"
	check_model
}

start_toggle() {
	if is_enabled_in_model "$1"; then
		WAS=1
	else
		WAS=0
	fi
	put "$KLP/$1/enabled" $((!WAS))
}

op_toggle() {
	start_toggle "$1"
	disturb
	finish_transition "$1"
}

# Start to enable or disable a patch while a task sleeps in klpt_one(). That task blocks the
# transition if the version of klpt_one() changes.
start_blocked_toggle() {
	put "$DEBUGFS/klpt_target2/spawn" hold
	until file_is "$DEBUGFS/klpt_target2/pid" '[1-9]*'; do
		sleep_for 0.002
	done
	start_toggle "$1"
	disturb
}

op_reverse() {
	start_blocked_toggle "$1"
	sleep_for "0.0$((RANDOM % 4))"
	put "$KLP/$1/enabled" $WAS
	end_job klpt_target2
	wait_settled_quickly "$1"
	# The write came too late to reverse the first transition, and began a second one
	# instead.
	if file_is "$KLP/$1/outcome" completed; then
		count transitions
		count completed
		model_toggle "$1"
	fi
	finish_transition "$1"
}

op_deadline() {
	put "$KLP/$1/deadline_ms" $((1 + RANDOM % 40))
	start_blocked_toggle "$1"
	# End the job in any case: if it switched before it reached klpt_one(), it blocks the
	# reversal.
	sleep_for "0.0$((RANDOM % 8))"
	end_job klpt_target2
	finish_transition "$1"
	put "$KLP/$1/deadline_ms" 0
}

op_load() {
	CUMULATIVE[$1]=$((RANDOM % 3 == 0))
	insmod "test_modules/$1.ko" "funcs=$CHAIN,klpt_target:klpt_one,klpt_target2:klpt_one" \
		"replace=${CUMULATIVE[$1]}"
	put "$KLP/$1/keep" 1
	count patch_loads
	disturb
	finish_transition "$1"
}

op_reload() {
	! is_enabled_in_model "$1" || op_toggle "$1"
	put "$KLP/$1/keep" 0
	unload "$1"
	op_load "$1"
}

# --- The run

call_as_user() {
	local _

	while :; do
		for _ in {1..20}; do
			read -r _ <"$DEBUGFS/klpt_chain/user"
			sleep_for 0.01
		done
		(read -r _ <"$DEBUGFS/klpt_chain/child")
	done
}

set_up_disturbances() {
	override "$CPU1" 1
	[[ ! -e $DEBUGFS/sched/preempt ]] || set_preempt full
	defer put "$TRACING/set_ftrace_filter" ''
	put "$TRACING/set_ftrace_filter" 'klpt_outer klpt_inner jump_to'
	override "$TRACING/current_tracer" nop
	add_kretprobe klpt_chain:klpt_middle
	override "$TRACING/events/klpt/enable" 0
}

case_random_operations() {
	local name start=$SECONDS next_note=1000

	need_config HAVE_RELIABLE_STACKTRACE
	[[ $TRANSITIONS$SEED == +([0-9]) ]] || fail "TRANSITIONS and SEED must be numbers"
	note "SEED=$SEED TRANSITIONS=$TRANSITIONS"
	load klpt_chain
	load klpt_target2
	defer end_job klpt_target2
	LOADED+=(klpt_target "${PATCHES[@]}")
	defer log_skip
	set_up_disturbances
	background call_as_user

	RANDOM=$SEED
	for name in "${PATCHES[@]}"; do
		op_load "$name"
	done
	while ((COUNT[transitions] < TRANSITIONS)); do
		name=${PATCHES[RANDOM % 3]}
		case $((RANDOM % 20)) in
		0) op_reload "$name" ;;
		[1-5]) op_reverse "$name" ;;
		[6-8]) op_deadline "$name" ;;
		*) op_toggle "$name" ;;
		esac
		((COUNT[transitions] >= next_note)) || continue
		note "${COUNT[transitions]} transitions after $((SECONDS - start)) s"
		((next_note += 1000))
		log_skip
	done

	for name in chains mixed; do
		slurp "$DEBUGFS/klpt_chain/$name"
		COUNT[$name]=$REPLY
	done
	for name in transitions completed reversed timed_out replaces patch_loads \
		target_loads_and_removals tracer_changes hotplugs preemption_changes chains \
		mixed; do
		note "${name//_/ }: ${COUNT[$name]-0}"
	done
	note "seconds: $((SECONDS - start))"
	assert test "${COUNT[chains]}" -gt "$TRANSITIONS"
}

run_cases
