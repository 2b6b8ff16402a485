# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# lib.sh, and the means to direct the actors of klpt_hazard; see test_modules/hazard/.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

HAZARD=$DEBUGFS/klpt_hazard
PLAIN=klpt_hazard:klpt_plain
OTHER=klpt_hazard:klpt_other
CHAIN=klpt_chain:klpt_outer,klpt_chain:klpt_middle,klpt_chain:klpt_inner,klpt_chain:klpt_hop
CPU1=/sys/devices/system/cpu/cpu1/online
# The directory of klpt_patch, which most cases use.
PATCH=$KLP/klpt_patch

# --- Actors

end_scenes() { [[ ! -d $HAZARD ]] || put "$HAZARD/end" 1; }

# stage [PARAMETER]...: load klpt_hazard. No kernel thread would switch without reliable stacks.
# shellcheck disable=SC2120
stage() {
	need_config HAVE_RELIABLE_STACKTRACE
	load klpt_hazard "$@"
	defer end_scenes
}

has_cold_parts() { on_arch x86_64 && has_config CC_IS_GCC; }
need_cold_parts() { has_cold_parts || skip "only GCC, on x86-64, gives functions cold parts"; }

# The function that calls work items. Clang inlines the one that GCC keeps.
work_caller() {
	if has_config CC_IS_CLANG; then echo process_scheduled_works; else echo process_one_work; fi
}

# For a thread that starts in a function of another type.
need_unchecked_calls() {
	if has_config CFI_CLANG || has_config CFI; then
		skip "kCFI checks the type of a thread function"
	fi
}
need_tail_calls() { ! has_config FRAME_POINTER || skip "frame pointers rule out tail calls"; }

need_far_tail_calls() {
	need_tail_calls
	! on_arch powerpc64le || skip "no tail call may change the TOC"
}

is_parked() { file_is "$HAZARD/parked" "* $1 *"; }

# spawn SCENE [NAME]: start a kernel thread. Its pid is in ACTOR.
spawn() {
	put "$HAZARD/spawn" "$*"
	slurp "$HAZARD/pid"
	ACTOR=$REPLY
}

# act SCENE [NAME]: the same, and wait until it parks.
act() {
	spawn "$@"
	wait_for is_parked "$ACTOR"
}

# crowd: so many tasks that the first batch of checks, the requester's own, reaches no later one.
crowd() {
	local i

	for ((i = 0; i < 300; i++)); do
		put "$HAZARD/spawn" outside
	done
}

# act_as_user SCENE: the same in a user task, which exits with the result of its write().
act_as_user() {
	background put "$HAZARD/run" "$1"
	ACTOR=$REPLY
	defer end_scenes
	wait_for is_parked "$ACTOR"
}

# adopt_actor: the one task that is parked, which a patch has started, is the actor now.
adopt_actor() {
	wait_for file_is "$HAZARD/parked" ' +([0-9]) '
	ACTOR=$((REPLY))
}

# shellcheck disable=SC2120
release() { put "$HAZARD/release" "${1:-$ACTOR}"; }

# step [PID]: let an actor go on to where it parks next.
# shellcheck disable=SC2120
step() {
	release "$@"
	wait_for is_parked "${1:-$ACTOR}"
}

assert_report() { assert_file "$HAZARD/report" "$1"; }
assert_plain() { assert_file "$HAZARD/plain" "$1"; }

# assert_stack GLOB: some part of the actor's stack matches. The stack is in REPLY.
assert_stack() { wait_for file_is "/proc/$ACTOR/stack" "*$1*"; }

# --- Transitions

# has_blocker PATCH PID REASON [FUNCTION OBJECT]: all but PATCH may be globs.
has_blocker() {
	local line lines wanted="pid=$2 comm=* reason=$3 function=${4:-*} object=${5:-*} waited_ms=*"

	in_transition "$1" || fail "$1 did not wait for task $2"
	mapfile -t lines <"$KLP/$1/blockers"
	REPLY=${lines[*]}
	for line in "${lines[@]}"; do
		# shellcheck disable=SC2053
		[[ $line != $wanted ]] || return 0
	done
	return 1
}

# pending_is PATCH COUNT
pending_is() {
	in_transition "$1" || fail "$1 has left its transition"
	file_is "$KLP/$1/pending" "$2"
}

# assert_blocks PATCH REASON [FUNCTION OBJECT]: all tasks switch but the actor, for this reason.
assert_blocks() {
	wait_for pending_is "$1" 1
	wait_for has_blocker "$1" "$ACTOR" "${@:2}"
}

# assert_holds_up PATCH REASON [FUNCTION OBJECT]: the same, and its release ends the transition.
assert_holds_up() {
	assert_blocks "$@"
	release
	wait_settled "$1"
}

# load_blocked [PARAMETER]...: load klpt_patch, with an actor in the old klpt_plain().
# shellcheck disable=SC2120
load_blocked() {
	act hold
	load klpt_patch "funcs=$PLAIN" "$@"
	assert_blocks klpt_patch in_function klpt_plain klpt_hazard
}

# start_disabling PATCH
start_disabling() { put "$KLP/$1/enabled" 0; }

# has_waited PATCH MS: its transition has been open for so long.
has_waited() {
	in_transition "$1" || fail "$1 has left its transition"
	slurp "$KLP/$1/transition_ms"
	((REPLY >= $2))
}

# Record how the actor switches, for assert_route.
trace_actor() { trace_events livepatch_task_switch "pid == $ACTOR"; }
assert_route() { traced "pid=$ACTOR cpu=* route=$1" || fail "no switch by '$1': $REPLY"; }

# assert_undo_waits PID: that task is removing klpt_fix shape=hooked, which must outstay
# the actor, and stay whole: a static call in it still follows its key.
assert_undo_waits() {
	wait_for is_being_undone
	assert_blocks klpt_fix in_function fix_hooked klpt_fix
	assert kill -0 "$1"
	expect_errno ENODEV put "$KLP/klpt_fix/enabled" 1
	put "$HAZARD/run" rehook
	step
	assert_report 'second hook'
}

is_being_undone() {
	is_loaded klpt_fix || fail "the module has gone from under a task"
	file_is "$KLP/klpt_fix/enabled" 0
}

# --- Modules that are kept

# assert_pinned PATCH REASON [FUNCTION]: by the actor, and for more than a moment.
assert_pinned() {
	local line="patch=$1 pid=$ACTOR comm=* reason=$2 function=${3:-*} object=*"

	wait_for is_gone "$1"
	wait_for file_is "$KLP_PARAMS/pinned" "$line"
	wait_for log_grep "livepatch: '$1': *pinned*: pid=$ACTOR *"
	nap 0.5
	refute is_unused "$1"
	refute rmmod "$1" 2>/dev/null
	assert_file "$KLP_PARAMS/pinned" "$line"
}

assert_released() {
	unload "$1"
	assert_file "$KLP_PARAMS/pinned" ''
}

# --- Watchers

# watch_uevents: from now on, a line in $TMP/uevents for each of livepatch's.
watch_uevents() {
	: >"$TMP/uevents"
	background ./klpt_uevents >>"$TMP/uevents"
	wait_for file_is "$TMP/uevents" listening
}

# assert_uevents [GLOB]...: these have come since watch_uevents, and no others.
assert_uevents() {
	local IFS=$'\n'

	wait_for file_is "$TMP/uevents" "listening"$'\n'"$*"
}

# uevent PATCH OUTCOME ENABLED [BLOCKERS]: add such a line to UEVENTS, and assert them all.
uevent() {
	UEVENTS+=("change NAME=$1 OUTCOME=$2 ENABLED=$3${4:+ BLOCKERS=$4}")
	assert_uevents "${UEVENTS[@]}"
}

# Drop the log so far, unread. A case that may overflow it must do so in time.
log_skip() { dd iflag=nonblock bs=8k of=/dev/null <&"$LOG_FD" 2>/dev/null || true; }

append() { printf '%s\n' "$2" >>"$1"; }

# add_kretprobe MODULE:FUNCTION: an event in the group "klpt", until the case ends.
add_kretprobe() {
	append "$TRACING/kprobe_events" "r:klpt/${1#*:} $1"
	defer append "$TRACING/kprobe_events" "-:klpt/${1#*:}"
}

# Keep this shell and the unbound workers on CPU 0, so that CPU 1 can be monopolised.
vacate_cpu1() {
	pin "$BASHPID" 0
	override /sys/devices/virtual/workqueue/cpumask 1
}

# --- Walkers; see test_modules/hazard/preempt.c

stage_for_preemption() {
	need_config PREEMPTION
	stage
	[[ ! -e $DEBUGFS/sched/preempt ]] || set_preempt full
	vacate_cpu1
}

# Go through all the places, and gather them in PLACES. At each, something must block
# before the frame of klpt_other(), which holds the walker in between.
walk() {
	local place

	PLACES=
	assert_blocks klpt_fix in_function '@(klpt|fix)_other'
	while release && until is_parked "$ACTOR"; do :; done && slurp "$HAZARD/report"; do
		place=$REPLY
		[[ $place != "done" ]] || break
		PLACES+=" $place"
		assert_file "/proc/$ACTOR/stack" '*asm_@(sysvec|common_interrupt)*'
		has_blocker klpt_fix "$ACTOR" '@(in_function|unreliable_stack)' '!(*_other)' ||
			fail "nothing holds a task that is preempted at $place: $REPLY"
	done
	wait_settled klpt_fix
}

# assert_places GLOB
assert_places() { assert_like "$PLACES" "*$1*" "the list of places"; }
