# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# What the livepatch selftests share. A test looks like this:
#
#	. "$(dirname "$0")/lib.sh"
#
#	case_a_patch_takes_effect() {
#		load klpt_target
#		load_patch klpt_patch funcs=klpt_target:klpt_one
#		assert_runs one klpt_patch
#	}
#
#	run_cases
#
# Each case runs in a subshell under "set -e", and is cleaned up however it ends.
# If the test defines set_up_all(), what that loads and defers lasts for all its cases.
# New processes are dear in an emulated guest, so helpers return values in REPLY.

cd "$(dirname "${BASH_SOURCE[0]}")" || exit
KTAP_HELPERS=../kselftest/ktap_helpers.sh
[[ -f $KTAP_HELPERS ]] ||
	KTAP_HELPERS=$KDIR/source/tools/testing/selftests/kselftest/ktap_helpers.sh
# shellcheck source=/dev/null
. "$KTAP_HELPERS" || exit
# shellcheck source=tools/testing/selftests/livepatch/lib-cases.sh
. ./lib-cases.sh

export LC_ALL=C
KLP=/sys/kernel/livepatch
KLP_PARAMS=/sys/module/livepatch/parameters
DEBUGFS=/sys/kernel/debug
TRACING=/sys/kernel/tracing
# Seconds that a wait may take. Only a failing test ever waits this long.
TIMEOUT=${TIMEOUT:-60}

# --- Verdicts

note() { printf '# %s\n' "$@"; }

# fail MESSAGE...: end the case, and say where.
fail() {
	local i

	note "FAIL: $*"
	for ((i = 1; i < ${#FUNCNAME[@]} - 3; i++)); do
		note "  in ${FUNCNAME[i]} at ${BASH_SOURCE[i]##*/}:${BASH_LINENO[i - 1]}"
	done
	exit "$KSFT_FAIL"
} >&"$OUT_FD"

# skip MESSAGE...: end a case that cannot apply to this kernel; in set_up_all(), the whole test.
skip() {
	note "SKIP: $*"
	((BASHPID != $$)) || ktap_skip_all "$*"
	exit "$KSFT_SKIP"
}

assert() { "$@" || fail "not true: $*"; }
refute() { ! "$@" || fail "should not be true: $*"; }

# assert_eq ACTUAL EXPECTED [WHAT]
assert_eq() { [[ $1 == "$2" ]] || fail "${3:-the value} is '$1', not '$2'"; }

# assert_like ACTUAL GLOB [WHAT]
assert_like() {
	# shellcheck disable=SC2053
	[[ $1 == $2 ]] || fail "${3:-the value} is '$1', which does not match '$2'"
}

# --- Files and waiting

# slurp FILE: its content without the last newline, in REPLY.
slurp() {
	local lines IFS=$'\n'

	REPLY=
	mapfile -t lines <"$1" || return
	REPLY=${lines[*]}
}

# put FILE VALUE
put() { printf '%s\n' "$2" >"$1"; }

# file_is FILE GLOB: false too if FILE is missing.
file_is() {
	# shellcheck disable=SC2053
	slurp "$1" 2>/dev/null && [[ $REPLY == $2 ]]
}

# assert_file FILE GLOB
assert_file() { file_is "$@" || fail "$1 reads '$REPLY', not '$2'"; }

# sleep_for SECONDS: sleep without a fork.
sleep_for() { read -rt "$1" -u "$SLEEP_FD" _ || true; }

# poll COMMAND...: run it until it succeeds; false after TIMEOUT seconds.
poll() {
	local end=$((SECONDS + TIMEOUT))

	until "$@"; do
		((SECONDS < end)) || return
		sleep_for 0.02
	done
}

wait_for() { poll "$@" || fail "timed out waiting for: $* (last read: '$REPLY')"; }

# expect_errno ERRNO COMMAND...: COMMAND, such as "load" or "put", must fail with ERRNO.
expect_errno() {
	local -A text=(
		[E2BIG]='Argument list too long' [EACCES]='Permission denied'
		[EBUSY]='Device or resource busy' [EEXIST]='File exists' [EIO]='Input/output error'
		[EINVAL]='Invalid @(argument|parameters)' [ENODEV]='No such device'
		[ENOENT]='@(No such file or directory|Unknown symbol in module)'
		[ENOEXEC]='@(Exec format error|Invalid module format)'
		[ENOMEM]='Cannot allocate memory' [EPERM]='Operation not permitted'
	)

	! "${@:2}" 2>"$TMP/stderr" || fail "succeeded, but should give $1: ${*:2}"
	file_is "$TMP/stderr" "*: ${text[$1]}*" || fail "${*:2} said '$REPLY', not $1"
}

# --- Clean-up

# defer COMMAND...: run it when the case ends, last first, before modules are removed.
defer() { DEFERRED+=("${*@Q}"); }

# override FILE VALUE: set it until the case ends.
override() {
	slurp "$1"
	defer put "$1" "$REPLY"
	put "$1" "$2"
}

# stop PID: end a child of this case.
stop() {
	kill -KILL "$1" || true
	wait "$1" || true
} 2>/dev/null

# background COMMAND...: run it until the case ends at most. Its pid is in REPLY.
background() {
	"$@" &
	REPLY=$!
	defer stop "$REPLY"
}

# Take a patch out whatever its state, by force if need be.
remove_patch() {
	local dir=$KLP/$1

	! file_is "$dir/enabled" 1 || put "$dir/enabled" 0 || return
	! file_is "$dir/keep" 1 || put "$dir/keep" 0
	poll is_gone "$1" || { put "$dir/force" 1 && poll is_gone "$1" && false; }
}

clean_up() {
	local status=$? i name

	set +e
	trap - ERR
	# The log of a failed case, or of a failed set-up.
	if ((status && status != KSFT_SKIP && (BASHPID != $$ || !KSFT_NUM_TESTS))); then
		log_read
		((${#LOG[@]} == 0)) || printf '# log: %s\n' "${LOG[@]:${#LOG[@]} > 40 ? -40 : 0}"
	fi
	for ((i = ${#DEFERRED[@]} - 1; i >= 0; i--)); do
		eval "${DEFERRED[i]}"
	done
	# An open transition keeps all other patches from being disabled.
	for name in "${LOADED[@]}"; do
		! in_transition "$name" || remove_patch "$name" || status=$KSFT_FAIL
	done
	for name in "${LOADED[@]}"; do
		is_gone "$name" || remove_patch "$name" || status=$KSFT_FAIL
	done
	for ((i = ${#LOADED[@]} - 1; i >= 0; i--)); do
		name=${LOADED[i]}
		! is_loaded "$name" || { poll is_unused "$name" && rmmod "$name"; } ||
			{ note "FAIL: $name cannot be removed"; status=$KSFT_FAIL; }
	done
	((BASHPID != $$)) || rm -rf "$TMP"
	exit "$status"
}

# --- Modules and patches

is_loaded() { [[ -e /sys/module/$1/initstate ]]; }
is_unused() { file_is "/sys/module/$1/refcnt" 0; }
is_gone() { [[ ! -e $KLP/$1 ]]; }
in_transition() { file_is "$KLP/$1/transition" 1; }
is_settled() { ! in_transition "$1"; }

# load MODULE|FILE.ko [PARAMETER]...: this does not wait for a patch's transition.
load() {
	local file=$1 name=${1##*/}

	[[ $file == *.ko ]] || file=test_modules/$1.ko
	name=${name%.ko}
	LOADED+=("${name//-/_}")
	insmod "$file" "${@:2}"
}

unload() {
	wait_for is_gone "$1"
	wait_for is_unused "$1"
	rmmod "$1"
}

wait_settled() { wait_for is_settled "$1"; }

# load_patch MODULE|FILE.ko [PARAMETER]...: load it, and wait until all tasks have it.
load_patch() {
	load "$@" || fail "cannot load $*"
	wait_settled "${LOADED[-1]}"
	assert_file "$KLP/${LOADED[-1]}/enabled" 1
}

disable_patch() {
	put "$KLP/$1/enabled" 0 || fail "cannot disable $1"
	wait_settled "$1"
}

unload_patch() {
	disable_patch "$1"
	unload "$1"
}

# --- klpt_target and klpt_target2; see test_modules/klpt_target.c

# assert_runs one|two|three old|PATCH [TARGET]: whose code a call runs.
assert_runs() { assert_file "$DEBUGFS/${3:-klpt_target}/$1" "$2"; }

# start_job kthread|user MODE [TARGET]: start a job, until the case ends. Its pid is in JOB.
start_job() {
	local dir=$DEBUGFS/${3:-klpt_target}

	if [[ $1 == kthread ]]; then
		put "$dir/spawn" "$2"
	else
		background put "$dir/run" "$2"
	fi
	defer end_job "${3:-klpt_target}"
	wait_for file_is "$dir/pid" '[1-9]*'
	JOB=$REPLY
}

# end_job [TARGET]
end_job() {
	local dir=$DEBUGFS/${1:-klpt_target}

	[[ ! -d $dir ]] || put "$dir/end" 1
}

# block [TARGET]: keep a kernel thread inside klpt_one() until end_job.
block() { start_job kthread hold "$@"; }

# assert_blocked PATCH: its transition is open, with only the job in JOB left to switch.
assert_blocked() {
	wait_for file_is "$KLP/$1/pending" 1
	assert_file "$KLP/$1/blockers" "pid=$JOB *"
	assert_file "$KLP/$1/transition" 1
}

# address_of SYMBOL: the first one of that name, in REPLY.
address_of() {
	REPLY=$(grep -m1 " $1\$" /proc/kallsyms) || fail "there is no symbol $1"
	REPLY=0x${REPLY%% *}
}

# set_affinity PID CPU
set_affinity() { taskset -cp "$2" "$1" >/dev/null; }

# --- The kernel log

# The lines since the last mark, in LOG. Reading up to a line of our own never blocks,
# and leaves nothing in the shell's buffer, which it could not give back to /dev/kmsg.
log_read() {
	local line end="selftest: mark $BASHPID.$((++LOG_MARKS))"

	put /dev/kmsg "<7>$end"
	while IFS= read -ru "$LOG_FD" line || fail "the kernel log overflowed"; do
		[[ $line != ' '* ]] || continue
		line=${line#*;}
		[[ $line != "$end" ]] || break
		LOG+=("$line")
	done
}

# Each case starts with a mark.
log_mark() {
	log_read
	LOG=()
}

# log_grep GLOB: the lines since the mark that match, in MATCHES; false if there is none.
log_grep() {
	local line

	log_read
	MATCHES=()
	for line in "${LOG[@]}"; do
		# shellcheck disable=SC2053
		[[ $line != $1 ]] || MATCHES+=("$line")
	done
	((${#MATCHES[@]}))
}

assert_log() { log_grep "$1" || fail "no line in the log matches '$1'"; }
refute_log() { ! log_grep "$1" || fail "the log has '${MATCHES[0]}'"; }

# assert_log_is FILTER [GLOB]...: the lines that match FILTER are these, in order. Sets a mark.
assert_log_is() {
	local globs=("${@:2}") i

	log_grep "$1" || true
	for ((i = 0; i < ${#globs[@]} || i < ${#MATCHES[@]}; i++)); do
		assert_like "${MATCHES[i]-(missing)}" "${globs[i]-(nothing)}" "log line $((i + 1))"
	done
	LOG=()
}

# What an oops begins with, on any architecture.
OOPS='Oops: |NULL pointer|for address: f{15}c|Unable to handle kernel|: [0-9a-f]{4} ilc:'

# --- The architecture

# copy_loaders DIR: for a stand-in for /usr/lib, where some architectures have their ld.so.
copy_loaders() {
	local file

	for file in /usr/lib/ld*.so*; do
		[[ ! -L $file ]] || cp -P "$file" "$1"
	done
}

has_small_pages() { (($(getconf PAGESIZE) == 4096)); }

# on_arch NAME...: as bash has them: x86_64, aarch64, powerpc64le or s390x.
on_arch() { [[ " $* " == *" $HOSTTYPE "* ]]; }

# need_x86 WHAT
need_x86() { on_arch x86_64 || skip "only x86-64 has $1"; }

# --- The kernel's configuration

# has_config NAME: NAME, without "CONFIG_", is y or m.
has_config() {
	[[ -f $TMP/config ]] || zcat /proc/config.gz >"$TMP/config" || fail "no /proc/config.gz"
	grep -q "^CONFIG_$1=[ym]" "$TMP/config"
}

need_config() {
	local name

	for name; do
		has_config "$name" || skip "CONFIG_$name is off"
	done
}

on_later_host() { [[ $(</proc/sys/kernel/osrelease) != 6.* ]]; }
need_ftrace_switch() { ! on_later_host || skip "this host cannot turn ftrace off"; }

PREEMPT_MODELS=(fixed)
[[ ! -e $DEBUGFS/sched/preempt ]] || read -ra PREEMPT_MODELS <"$DEBUGFS/sched/preempt"
PREEMPT_MODELS=("${PREEMPT_MODELS[@]//[()]/}")

# set_preempt none|voluntary|full|lazy|fixed: until the case ends.
set_preempt() {
	local file=$DEBUGFS/sched/preempt

	[[ $1 != fixed ]] || return 0
	[[ -e $file ]] || skip "the preemption model is fixed"
	[[ " ${PREEMPT_MODELS[*]} " == *" $1 "* ]] || skip "this host has no preempt=$1"
	slurp "$file"
	REPLY=${REPLY#*(}
	defer put "$file" "${REPLY%)*}"
	put "$file" "$1"
}

# --- Tracepoints

# Small buffers are quick to clear and to read. This lasts until the case ends.
shrink_trace_buffers() {
	slurp "$TRACING/buffer_size_kb"
	# Before its first use the file reads "7 (expanded: 1408)".
	REPLY=${REPLY##* }
	defer put "$TRACING/buffer_size_kb" "${REPLY%)}"
	put "$TRACING/buffer_size_kb" 8
}

# trace_events EVENT [FILTER]: record a livepatch event from now until the case ends.
trace_events() {
	local dir=$TRACING/events/livepatch/$1

	: >"$TRACING/trace"
	if [[ ${2-} ]]; then
		defer put "$dir/filter" 0
		put "$dir/filter" "$2"
	fi
	override "$dir/enable" 1
}

# traced GLOB: some part of a line in the trace buffer matches. The line is in REPLY.
traced() {
	local lines

	mapfile -t lines <"$TRACING/trace"
	for REPLY in "${lines[@]}"; do
		# shellcheck disable=SC2053
		[[ $REPLY == '#'* || $REPLY != *$1* ]] || return 0
	done
	return 1
}

# --- Running

run_case() (
	DEFERRED=() LOADED=() LOG=()
	trap clean_up EXIT
	trap 'fail "status $? from: $BASH_COMMAND"' ERR
	set -eE
	log_mark
	"$@"
)

# The taint flags for a bad page, an oops, a warning and a soft lockup, in REPLY.
read_taint() {
	slurp /proc/sys/kernel/tainted
	REPLY=$((REPLY & (1 << 5 | 1 << 7 | 1 << 9 | 1 << 14)))
}

begin_cases() {
	((EUID == 0)) || { ktap_skip_all "needs root"; exit "$KSFT_SKIP"; }
	[[ -d $KLP ]] || { ktap_skip_all "needs CONFIG_LIVEPATCH"; exit "$KSFT_SKIP"; }
	TMP=$(mktemp -d) || exit
	mkfifo "$TMP/sleep"
	exec {OUT_FD}>&1 {SLEEP_FD}<>"$TMP/sleep" {LOG_FD}</dev/kmsg
	put /dev/kmsg "<7>selftest: start ${TMP##*/}"
	sed -n "/selftest: start ${TMP##*/}/q" <&"$LOG_FD"
	DEFERRED=() LOADED=() LOG=()
	trap clean_up EXIT
	[[ $(type -t set_up_all) != function ]] || set_up_all || fail "the set-up failed"
}

run_and_check_case() {
	local before status

	read_taint
	before=$REPLY
	run_case "$@"
	status=$?
	read_taint
	((REPLY == before)) || { note "FAIL: the kernel is tainted"; status=$KSFT_FAIL; }
	return "$status"
}
