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

end_scenarios() { [[ ! -d $HAZARD ]] || put "$HAZARD/end" 1; }

# load_hazard [PARAMETER]...: load klpt_hazard. No kernel thread would switch without reliable stacks.
# shellcheck disable=SC2120
load_hazard() {
	need_config HAVE_RELIABLE_STACKTRACE
	load klpt_hazard "$@"
	defer end_scenarios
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

# spawn SCENE [NAME]: start a kernel thread. Its pid is in TASK.
spawn() {
	put "$HAZARD/spawn" "$*"
	slurp "$HAZARD/pid"
	TASK=$REPLY
}

# park_kthread SCENE [NAME]: the same, and wait until it parks.
park_kthread() {
	spawn "$@"
	wait_for is_parked "$TASK"
}

# spawn_many_kthreads: so many tasks that the first batch of checks, the requester's own, reaches no later one.
spawn_many_kthreads() {
	local i

	for ((i = 0; i < 300; i++)); do
		put "$HAZARD/spawn" outside
	done
}

# park_user_task SCENE: the same in a user task, which exits with the result of its write().
park_user_task() {
	background put "$HAZARD/run" "$1"
	TASK=$REPLY
	defer end_scenarios
	wait_for is_parked "$TASK"
}

# find_parked_task: the one task that is parked, which a patch has started, is the actor now.
find_parked_task() {
	wait_for file_is "$HAZARD/parked" ' +([0-9]) '
	TASK=$((REPLY))
}

# shellcheck disable=SC2120
release() { put "$HAZARD/release" "${1:-$TASK}"; }

# run_to_next_park [PID]: let an actor go on to where it parks next.
# shellcheck disable=SC2120
run_to_next_park() {
	release "$@"
	wait_for is_parked "${1:-$TASK}"
}

assert_report() { assert_file "$HAZARD/report" "$1"; }
assert_plain_runs() { assert_file "$HAZARD/plain" "$1"; }

# assert_stack GLOB: some part of the actor's stack matches. The stack is in REPLY.
assert_stack() { wait_for file_is "/proc/$TASK/stack" "*$1*"; }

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
	wait_for has_blocker "$1" "$TASK" "${@:2}"
}

# assert_blocks_until_released PATCH REASON [FUNCTION OBJECT]: the same, and its release ends the transition.
assert_blocks_until_released() {
	assert_blocks "$@"
	release
	wait_settled "$1"
}

# load_blocked [PARAMETER]...: load klpt_patch, with an actor in the old klpt_plain().
# shellcheck disable=SC2120
load_blocked() {
	park_kthread hold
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
trace_task_switch() { trace_events livepatch_task_switch "pid == $TASK"; }
assert_route() { traced "pid=$TASK cpu=* route=$1" || fail "no switch by '$1': $REPLY"; }

# assert_removal_waits PID: that task is removing klpt_fix shape=hooked, which must outstay
# the actor, and stay whole: a static call in it still follows its key.
assert_removal_waits() {
	wait_for removal_has_begun
	assert_blocks klpt_fix in_function fix_hooked klpt_fix
	assert kill -0 "$1"
	expect_errno ENODEV put "$KLP/klpt_fix/enabled" 1
	put "$HAZARD/run" rehook
	run_to_next_park
	assert_report 'second hook'
}

removal_has_begun() {
	is_loaded klpt_fix || fail "the module has gone from under a task"
	file_is "$KLP/klpt_fix/enabled" 0
}

# --- Modules that are kept

# assert_pinned PATCH REASON [FUNCTION]: by the actor, and for more than a moment.
assert_pinned() {
	local line="patch=$1 pid=$TASK comm=* reason=$2 function=${3:-*} object=*"

	wait_for is_gone "$1"
	wait_for file_is "$KLP_PARAMS/pinned" "$line"
	wait_for log_grep "livepatch: '$1': *pinned*: pid=$TASK *"
	sleep_for 0.5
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

# assert_next_uevent PATCH OUTCOME ENABLED [BLOCKERS]: add such a line to UEVENTS, and assert them all.
assert_next_uevent() {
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
	set_affinity "$BASHPID" 0
	override /sys/devices/virtual/workqueue/cpumask 1
}

# --- Walkers; see test_modules/hazard/preempt.c

load_hazard_preemptible() {
	need_config PREEMPTION
	load_hazard
	[[ ! -e $DEBUGFS/sched/preempt ]] || set_preempt full
	vacate_cpu1
}

# Go through all the places, and gather them in PLACES. At each, something must block
# before the frame of klpt_other(), which holds the walker in between.
check_each_preemption_point() {
	local place

	PLACES=
	assert_blocks klpt_fix in_function '@(klpt|fix)_other'
	while release && until is_parked "$TASK"; do :; done && slurp "$HAZARD/report"; do
		place=$REPLY
		[[ $place != "done" ]] || break
		PLACES+=" $place"
		assert_file "/proc/$TASK/stack" '*asm_@(sysvec|common_interrupt)*'
		has_blocker klpt_fix "$TASK" '@(in_function|unreliable_stack)' '!(*_other)' ||
			fail "nothing holds a task that is preempted at $place: $REPLY"
	done
	wait_settled klpt_fix
}

# assert_places GLOB
assert_places() { assert_like "$PLACES" "*$1*" "the list of places"; }
