# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Helpers for all livepatch selftests. A test looks like this:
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
# Each case runs in a subshell under "set -e", and is cleaned up however it ends. If the test
# defines set_up_all(), the modules that it loads and the settings that it overrides last for
# all the cases. Forking is slow in an emulated guest, so helpers return values in REPLY instead
# of printing them.
#
# Each patchable test function reports which version of it ran: "old" for the original, or else
# the name of the patch module.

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

# --- Assertions

note() { printf '# %s\n' "$@"; }

# fail MESSAGE...: end the case as failed, and print the shell's call stack.
fail() {
	local i

	note "FAIL: $*"
	for ((i = 1; i < ${#FUNCNAME[@]} - 3; i++)); do
		note "  in ${FUNCNAME[i]} at ${BASH_SOURCE[i]##*/}:${BASH_LINENO[i - 1]}"
	done
	exit "$KSFT_FAIL"
} >&"$OUT_FD"

# skip MESSAGE...: skip a case that cannot apply to this kernel. Called from set_up_all(), it
# skips the whole test.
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

# slurp FILE: read FILE into REPLY, without its last newline.
slurp() {
	local lines IFS=$'\n'

	REPLY=
	mapfile -t lines <"$1" || return
	REPLY=${lines[*]}
}

# put FILE VALUE: write VALUE and a newline to FILE.
put() { printf '%s\n' "$2" >"$1"; }

# file_is FILE GLOB: true if FILE exists and its content matches. The content is in REPLY.
file_is() {
	# shellcheck disable=SC2053
	slurp "$1" 2>/dev/null && [[ $REPLY == $2 ]]
}

# assert_file FILE GLOB
assert_file() { file_is "$@" || fail "$1 reads '$REPLY', not '$2'"; }

# sleep_for SECONDS: sleep without forking, by timing out on a FIFO that nothing writes to.
sleep_for() { read -rt "$1" -u "$SLEEP_FD" _ || true; }

# poll COMMAND...: run it until it succeeds; false after TIMEOUT seconds.
poll() {
	local end=$((SECONDS + TIMEOUT))

	until "$@"; do
		((SECONDS < end)) || return
		sleep_for 0.02
	done
}

# wait_for COMMAND...: like poll, but a time-out fails the case.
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

# defer COMMAND...: run COMMAND when the case ends, before its modules are removed. Deferred
# commands run in reverse order.
defer() { DEFERRED+=("${*@Q}"); }

# override FILE VALUE: write VALUE to FILE, and restore the old value when the case ends.
override() {
	slurp "$1"
	defer put "$1" "$REPLY"
	put "$1" "$2"
}

# stop PID: kill a child of this case, and reap it.
stop() {
	kill -KILL "$1" || true
	wait "$1" || true
} 2>/dev/null

# background COMMAND...: start COMMAND, and kill it when the case ends. Its pid is in REPLY.
background() {
	"$@" &
	REPLY=$!
	defer stop "$REPLY"
}

# remove_patch PATCH: disable PATCH, whatever its state, and wait until it has left sysfs. If
# that takes a forced transition, the patch is removed but the status is false.
remove_patch() {
	local dir=$KLP/$1

	! file_is "$dir/enabled" 1 || put "$dir/enabled" 0 || return
	! file_is "$dir/keep" 1 || put "$dir/keep" 0
	poll is_gone "$1" || { put "$dir/force" 1 && poll is_gone "$1" && false; }
}

# The EXIT trap of a case, and of the test: run the deferred commands and remove the modules.
clean_up() {
	local status=$? i name

	set +e
	trap - ERR
	# Show the end of the kernel log if a case or the set-up failed.
	if ((status && status != KSFT_SKIP && (BASHPID != $$ || !KSFT_NUM_TESTS))); then
		log_read
		((${#LOG[@]} == 0)) || printf '# log: %s\n' "${LOG[@]:${#LOG[@]} > 40 ? -40 : 0}"
	fi
	for ((i = ${#DEFERRED[@]} - 1; i >= 0; i--)); do
		eval "${DEFERRED[i]}"
	done
	# No other patch can be disabled during a transition, so the patch that has one goes
	# first.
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

# load MODULE|FILE.ko [PARAMETER]...: insmod it, and remove it when the case ends. This does not
# wait for a patch's transition.
load() {
	local file=$1 name=${1##*/}

	[[ $file == *.ko ]] || file=test_modules/$1.ko
	name=${name%.ko}
	LOADED+=("${name//-/_}")
	insmod "$file" "${@:2}"
}

# unload MODULE: wait until the core and all other users have released MODULE, and rmmod it.
unload() {
	wait_for is_gone "$1"
	wait_for is_unused "$1"
	rmmod "$1"
}

# wait_settled PATCH: wait for the end of its transition.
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

# assert_runs one|two|three old|PATCH [TARGET]: a call of klpt_one(), klpt_two() or klpt_three()
# runs this version. The first argument names a debugfs file of TARGET, so "ask" and "child"
# work too.
assert_runs() { assert_file "$DEBUGFS/${3:-klpt_target}/$1" "$2"; }

# start_job kthread|user MODE [TARGET]: start the target's job, a task that sleeps or spins
# inside or outside klpt_one() as MODE says. It runs until end_job, or until the case ends. Its
# pid is in JOB.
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

# block [TARGET]: keep a kernel thread asleep inside klpt_one() until end_job. It blocks each
# transition that changes klpt_one().
block() { start_job kthread hold "$@"; }

# assert_blocked PATCH: its transition is open, with only the job in JOB left to switch.
assert_blocked() {
	wait_for file_is "$KLP/$1/pending" 1
	assert_file "$KLP/$1/blockers" "pid=$JOB *"
	assert_file "$KLP/$1/transition" 1
}

# address_of SYMBOL: put the address of the first symbol of that name in REPLY.
address_of() {
	REPLY=$(grep -m1 " $1\$" /proc/kallsyms) || fail "there is no symbol $1"
	REPLY=0x${REPLY%% *}
}

# set_affinity PID CPU
set_affinity() { taskset -cp "$2" "$1" >/dev/null; }

# --- The kernel log

# Append the kernel's new log lines to LOG. This writes an end line and reads up to it. So the
# read never blocks, and leaves nothing in the shell's buffer, which bash could not give back to
# /dev/kmsg.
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

# Forget the log so far, so that later assertions see only newer lines. Each case starts so.
log_mark() {
	log_read
	LOG=()
}

# log_grep GLOB: put the lines since log_mark that match in MATCHES; false if there is none.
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

# assert_log_is FILTER [GLOB]...: the lines that match FILTER are exactly these, in order.
# Afterwards the log so far is forgotten, as with log_mark.
assert_log_is() {
	local globs=("${@:2}") i

	log_grep "$1" || true
	for ((i = 0; i < ${#globs[@]} || i < ${#MATCHES[@]}; i++)); do
		assert_like "${MATCHES[i]-(missing)}" "${globs[i]-(nothing)}" "log line $((i + 1))"
	done
	LOG=()
}

# An ERE that matches the first lines of an oops, on any architecture.
OOPS='Oops: |NULL pointer|for address: f{15}c|Unable to handle kernel|: [0-9a-f]{4} ilc:'

# --- The architecture

# copy_loaders DIR: copy the links to ld.so, which some architectures keep in /usr/lib, to a
# directory that is to be mounted over /usr/lib.
copy_loaders() {
	local file

	for file in /usr/lib/ld*.so*; do
		[[ ! -L $file ]] || cp -P "$file" "$1"
	done
}

has_small_pages() { (($(getconf PAGESIZE) == 4096)); }

# on_arch NAME...: true on any of these. The names are bash's: x86_64, aarch64, powerpc64le and
# s390x.
on_arch() { [[ " $* " == *" $HOSTTYPE "* ]]; }

# need_x86 WHAT: skip the case on other architectures, which lack WHAT.
need_x86() { on_arch x86_64 || skip "only x86-64 has $1"; }

# --- The kernel's configuration

# has_config NAME: true if CONFIG_NAME is y or m.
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

# True on a kernel that is newer than Linux 6.
on_later_host() { [[ $(</proc/sys/kernel/osrelease) != 6.* ]]; }
need_ftrace_switch() { ! on_later_host || skip "this host cannot turn ftrace off"; }

# The preemption models that this kernel can switch between, or "fixed" if it has only one.
PREEMPT_MODELS=(fixed)
[[ ! -e $DEBUGFS/sched/preempt ]] || read -ra PREEMPT_MODELS <"$DEBUGFS/sched/preempt"
PREEMPT_MODELS=("${PREEMPT_MODELS[@]//[()]/}")

# set_preempt none|voluntary|full|lazy|fixed: use this preemption model until the case ends.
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

# Shrink the trace buffers until the case ends, since small ones are quick to clear and read.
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

# traced GLOB: true if some part of a line in the trace buffer matches. The line is in REPLY.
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

# Put the taint flags for a bad page, an oops, a warning and a soft lockup in REPLY. A test that
# causes such reports on purpose redefines this.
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

# Run one case, and fail it if it tainted the kernel.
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
