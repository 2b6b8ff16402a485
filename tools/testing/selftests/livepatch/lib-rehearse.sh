# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Helpers for the test and the measurement of "klpctl rehearse": patches that are made by editing a
# module's file, and scenarios in which to rehearse them.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib-safety.sh"
# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. ./lib-klpctl.sh

# An emulator with two CPUs is slow to rewrite code, and stock does much of that in a transition.
TIMEOUT=$((5 * TIMEOUT))

# name_edit LABEL FUNCTION: set REPLY to a sed command that writes FUNCTION over the function name
# that has this label in the module.
name_edit() {
	local i

	REPLY="s/[a-z_]*\x00<$1\.*>/$2"
	for ((i = ${#2}; i < 34; i++)); do
		REPLY+='\x00'
	done
	REPLY+=/
}

# bytes DIGIT WIDTH: print that number as WIDTH bytes in this machine's byte order, escaped for sed.
bytes() {
	local zeroes

	printf -v zeroes '%*s' $(($2 - 1)) ''
	zeroes=${zeroes// /\\x00}
	if on_arch s390x; then printf %s "$zeroes\x0$1"; else printf %s "\x0$1$zeroes"; fi
}

# make_patch single|double|wrapper [KEY=VALUE]...: an edited copy of that patch; see klpt_single.c.
# Its path is in FILE, and its name in NAME. Numbers are single digits.
make_patch() {
	local edit value edits=('')

	NAME=klpt_$1
	for edit in "${@:2}"; do
		value=${edit#*=}
		case $edit in
		first=* | second=*) name_edit "${edit%%=*}" "$value" ;;
		sympos=*) REPLY="s/\x00\{8\}<sympos>/$(bytes "$value" 8)<sympos>/" ;;
		version=*)
			REPLY="s/\x00\{16\}<states>/$(bytes 7 8)$(bytes "$value" 4)$(bytes 0 4)<states>/" ;;
		cve=*) REPLY="s/CVE-2000-0000/CVE-2000-000$value/g" ;;
		copy=*) REPLY="s/$NAME/${NAME%?}$value/g" NAME=${NAME%?}$value ;;
		sed=*) REPLY=$value ;;
		*) fail "no such edit as $edit" ;;
		esac
		edits+=("$REPLY")
	done
	FILE=$TMP/$NAME.ko
	sed "${edits[@]/#/--expression=}" "test_modules/klpt_$1.ko" >"$FILE"
}

# rehearse [OPTION]...: rehearse FILE. klpctl's output is left in OUTPUT, and its status in STATUS.
rehearse() {
	STATUS=0
	"${VIA[@]}" klpctl rehearse "$@" "$FILE" >"$TMP/output" 2>&1 || STATUS=$?
	slurp "$TMP/output"
	OUTPUT=$REPLY
}

# Set VERDICT to the "verdict" member of the JSON in OUTPUT. jq is too slow in an emulator.
read_verdict() {
	[[ $OUTPUT =~ \"verdict\":\ \"([a-z]+)\" ]] || fail "no verdict in: $OUTPUT"
	VERDICT=${BASH_REMATCH[1]}
}

# --- Scenarios. Each puts a task somewhere, and leaves the patch to rehearse in FILE.

# parked SCENARIO FUNCTION [EDIT]...: park a thread in a scenario of klpt_hazard, and make a patch
# of FUNCTION.
parked() {
	park_kthread "$1"
	make_patch single first="$2" "${@:3}"
}

parked_user() {
	park_user_task "$1"
	make_patch single first="$2"
}

# looping SCENARIO KIND [EDIT]...: start a thread that loops, and call make_patch with the rest.
looping() {
	spawn "$1"
	make_patch "${@:2}"
}

# Set the preemption model only if it differs: even setting the same one rewrites much code, which
# is slow.
prefer_preempt() {
	local file=$DEBUGFS/sched/preempt

	[[ ! -e $file ]] || file_is "$file" "*[(]$1[)]*" || set_preempt "$1"
}

# busy MODEL SCENARIO FUNCTION: start a thread that occupies CPU 1 and never sleeps.
busy() {
	[[ -d ${CPU1%/*} ]] || skip "this needs two CPUs"
	prefer_preempt "$1"
	vacate_cpu1
	# The thread may spin for long enough to set off the RCU stall detector or the watchdog.
	override /sys/module/rcupdate/parameters/rcu_cpu_stall_suppress 1
	[[ ! -e /proc/sys/kernel/soft_watchdog ]] || override /proc/sys/kernel/soft_watchdog 0
	defer end_scenarios
	spawn "$2"
	[[ $2 != running ]] || set_affinity "$TASK" 1
	[[ $2 == pair ]] || wait_for is_parked "$TASK"
	make_patch single first="$3"
}

# parked_in_patch KIND FUNCTION PATCH [PARAMETER]...: load PATCH, park a thread in its replacement
# of klpt_plain(), and make a second patch of FUNCTION.
parked_in_patch() {
	load_patch "${@:3}"
	park_kthread hold
	make_patch "$1" first="$2" second=klpt_tail
}

# with_own_task FUNCTION thread|work: that task of klpt_fix is parked in a helper of its module.
with_own_task() {
	load_patch klpt_fix own="$2"
	find_parked_task
	make_patch single first="$1"
}

# user_task FUNCTION COMMAND...: run COMMAND in a process, and make a patch of FUNCTION in vmlinux.
user_task() {
	mkfifo "$TMP/idle$BASHPID"
	exec {IDLE_FD}<>"$TMP/idle$BASHPID"
	background "${@:2}"
	TASK=$REPLY
	[[ $2 != waits ]] || assert_stack "$1+"
	make_patch wrapper first="$1"
}

waits() { read -ru "$IDLE_FD" _; }
polls() { while :; do read -rt 0.05 -u "$IDLE_FD" _ || true; done; }
computes() { while :; do :; done; }

# traced_hold kretprobe|graph: park a thread in klpt_plain(), with its return address replaced by
# that tracer.
traced_hold() {
	if [[ $1 == kretprobe ]]; then
		add_kretprobe klpt_hazard:klpt_park
		add_kretprobe klpt_hazard:klpt_plain
		override "$TRACING/events/klpt/enable" 1
	else
		defer put "$TRACING/set_ftrace_filter" ''
		put "$TRACING/set_ftrace_filter" 'klpt_park klpt_park_as klpt_plain'
		override "$TRACING/current_tracer" function_graph
	fi
	parked hold klpt_plain
}
