# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# lib.sh, plus helpers that drive the module klpt_hazard; see test_modules/hazard/.
#
# That module runs a test task through a named scenario, such as "hold", which sleeps inside
# klpt_plain(). At each point of interest the task parks: it waits there until the test releases
# it. TASK holds the pid of the latest test task, and most helpers act on that one. The
# scenarios are in test_modules/hazard/scenarios.c.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

HAZARD=$DEBUGFS/klpt_hazard
# Functions to patch, in the form that klpt_patch's parameter "funcs" takes.
PLAIN=klpt_hazard:klpt_plain
OTHER=klpt_hazard:klpt_other
CHAIN=klpt_chain:klpt_outer,klpt_chain:klpt_middle,klpt_chain:klpt_inner,klpt_chain:klpt_hop
CPU1=/sys/devices/system/cpu/cpu1/online
# The directory of klpt_patch, which most cases use.
PATCH=$KLP/klpt_patch

# --- Test tasks

# Release all test tasks for good, and end the scenarios that loop.
end_scenarios() { [[ ! -d $HAZARD ]] || put "$HAZARD/end" 1; }

# load_hazard [PARAMETER]...: load klpt_hazard. The case is skipped on a kernel without reliable
# stack traces, where no kernel thread would switch.
# shellcheck disable=SC2120
load_hazard() {
	need_config HAVE_RELIABLE_STACKTRACE
	load klpt_hazard "$@"
	defer end_scenarios
}

has_cold_parts() { on_arch x86_64 && has_config CC_IS_GCC; }
need_cold_parts() { has_cold_parts || skip "only GCC, on x86-64, gives functions cold parts"; }

# Print the name of the function that calls work items. Clang inlines process_one_work().
work_caller() {
	if has_config CC_IS_CLANG; then echo process_scheduled_works; else echo process_one_work; fi
}

# Skip a case that starts a thread in a function of the wrong type, if kCFI would trap that.
need_unchecked_calls() {
	if has_config CFI_CLANG || has_config CFI; then
		skip "kCFI checks the type of a thread function"
	fi
}
need_tail_calls() { ! has_config FRAME_POINTER || skip "frame pointers rule out tail calls"; }

# Skip unless a tail call can lead from one module into another, or into vmlinux.
need_far_tail_calls() {
	need_tail_calls
	! on_arch powerpc64le || skip "no tail call may change the TOC"
}

is_parked() { file_is "$HAZARD/parked" "* $1 *"; }

# spawn SCENARIO [NAME]: run SCENARIO in a new kernel thread. Its pid is in TASK.
spawn() {
	put "$HAZARD/spawn" "$*"
	slurp "$HAZARD/pid"
	TASK=$REPLY
}

# park_kthread SCENARIO [NAME]: like spawn, and wait until the thread parks.
park_kthread() {
	spawn "$@"
	wait_for is_parked "$TASK"
}

# Start many sleeping threads. The task that starts a transition checks the first batch of
# stacks itself; with these threads, any later task is left to the transition's worker.
spawn_many_kthreads() {
	local i

	for ((i = 0; i < 300; i++)); do
		put "$HAZARD/spawn" outside
	done
}

# park_user_task SCENARIO: like park_kthread, but in a user task. That task exits with the
# result of the write() that ran the scenario.
park_user_task() {
	background put "$HAZARD/run" "$1"
	TASK=$REPLY
	defer end_scenarios
	wait_for is_parked "$TASK"
}

# Wait until exactly one task is parked, and put its pid in TASK. This is for a task that a
# patch module started.
find_parked_task() {
	wait_for file_is "$HAZARD/parked" ' +([0-9]) '
	TASK=$((REPLY))
}

# release [PID]: let a parked task go on.
# shellcheck disable=SC2120
release() { put "$HAZARD/release" "${1:-$TASK}"; }

# run_to_next_park [PID]: release a parked task, and wait until it parks again.
# shellcheck disable=SC2120
run_to_next_park() {
	release "$@"
	wait_for is_parked "${1:-$TASK}"
}

# assert_report GLOB: a test task's latest report matches. Most report the version that ran.
assert_report() { assert_file "$HAZARD/report" "$1"; }
# assert_plain_runs old|PATCH: a new call of klpt_plain() runs this version.
assert_plain_runs() { assert_file "$HAZARD/plain" "$1"; }

# assert_stack GLOB: some part of the test task's stack matches. The stack is in REPLY.
assert_stack() { wait_for file_is "/proc/$TASK/stack" "*$1*"; }

# --- Transitions

# has_blocker PATCH PID REASON [FUNCTION OBJECT]: true if PATCH's file "blockers" has such a
# line. All arguments but PATCH may be globs.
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

# pending_is PATCH COUNT: true if so many tasks have yet to switch.
pending_is() {
	in_transition "$1" || fail "$1 has left its transition"
	file_is "$KLP/$1/pending" "$2"
}

# assert_blocks PATCH REASON [FUNCTION OBJECT]: all tasks switch except the test task, which
# blocks the transition for this reason.
assert_blocks() {
	wait_for pending_is "$1" 1
	wait_for has_blocker "$1" "$TASK" "${@:2}"
}

# assert_blocks_until_released PATCH REASON [FUNCTION OBJECT]: like assert_blocks; then release
# the test task, after which the transition must end.
assert_blocks_until_released() {
	assert_blocks "$@"
	release
	wait_settled "$1"
}

# load_blocked [PARAMETER]...: load klpt_patch while a test task is in the old klpt_plain().
# shellcheck disable=SC2120
load_blocked() {
	park_kthread hold
	load klpt_patch "funcs=$PLAIN" "$@"
	assert_blocks klpt_patch in_function klpt_plain klpt_hazard
}

# start_disabling PATCH: disable it, and do not wait for the transition.
start_disabling() { put "$KLP/$1/enabled" 0; }

# has_waited PATCH MS: true once its transition has been open for MS milliseconds.
has_waited() {
	in_transition "$1" || fail "$1 has left its transition"
	slurp "$KLP/$1/transition_ms"
	((REPLY >= $2))
}

# Trace the test task's switch to the other view, for assert_route.
trace_task_switch() { trace_events livepatch_task_switch "pid == $TASK"; }
# assert_route ROUTE: the test task was switched in this way, such as "stack" or "kernel_exit".
assert_route() { traced "pid=$TASK cpu=* route=$1" || fail "no switch by '$1': $REPLY"; }

# assert_removal_waits PID: task PID is removing klpt_fix (loaded with shape=hooked) while the
# test task is in its code. The removal must wait, and the module must stay intact meanwhile: a
# static call in it must still be updated when its key changes.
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

# --- Pinned modules

# assert_pinned PATCH REASON [FUNCTION]: the test task pins the module of this disabled patch,
# and still does so half a second later.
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

# assert_released PATCH: its module can be removed, and no module is pinned afterwards.
assert_released() {
	unload "$1"
	assert_file "$KLP_PARAMS/pinned" ''
}

# --- Uevents, the log, probes and CPUs

# From now on, record each uevent of livepatch as a line in $TMP/uevents.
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

# assert_next_uevent PATCH OUTCOME ENABLED [BLOCKERS]: exactly this uevent has come after those
# that the case has asserted so far.
assert_next_uevent() {
	UEVENTS+=("change NAME=$1 OUTCOME=$2 ENABLED=$3${4:+ BLOCKERS=$4}")
	assert_uevents "${UEVENTS[@]}"
}

# Discard the kernel log so far. A case that logs much calls this, since log_read fails if the
# log has overflowed.
log_skip() { dd iflag=nonblock bs=8k of=/dev/null <&"$LOG_FD" 2>/dev/null || true; }

append() { printf '%s\n' "$2" >>"$1"; }

# add_kretprobe [MODULE:]FUNCTION: define a kretprobe event in the group "klpt", until the case
# ends.
add_kretprobe() {
	append "$TRACING/kprobe_events" "r200:klpt/${1#*:} $1"
	defer append "$TRACING/kprobe_events" "-:klpt/${1#*:}"
}

# Keep this shell and the unbound workers on CPU 0, so that CPU 1 can be monopolised.
vacate_cpu1() {
	set_affinity "$BASHPID" 0
	override /sys/devices/virtual/workqueue/cpumask 1
}

# --- Preemption at each instruction; see test_modules/hazard/preempt.c

load_hazard_preemptible() {
	need_config PREEMPTION
	load_hazard
	[[ ! -e $DEBUGFS/sched/preempt ]] || set_preempt full
	vacate_cpu1
}

# Let the test task single-step through one call, while klpt_fix is in transition. It is
# preempted at each instruction, and the addresses are gathered in PLACES. At each of them it
# must block the transition, and not merely by its outer frame in klpt_other(): that frame is
# only there to keep it from switching between two steps.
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

# assert_places GLOB: some part of the list of preemption points matches.
assert_places() { assert_like "$PLACES" "*$1*" "the list of places"; }
