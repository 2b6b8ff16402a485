# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Helpers for the selftests of klpctl's commands.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

PATCH=test_modules/klpt_patch.ko
PATCH2=test_modules/klpt_patch2.ko
PATCH3=test_modules/klpt_patch3.ko
ONE=funcs=klpt_target:klpt_one
TWO=funcs=klpt_target:klpt_two
THREE=funcs=klpt_target:klpt_three
stock=false
[[ -e $KLP_PARAMS/deadline_ms ]] || stock=true

# run STATUS COMMAND...: fail unless COMMAND exits with STATUS. Its output is left in OUTPUT.
run() {
	local status=0

	"${@:2}" >"$TMP/output" 2>&1 || status=$?
	slurp "$TMP/output"
	OUTPUT=$REPLY
	((status == $1)) || fail "status $status, not $1, from ${*:2}: $OUTPUT"
}

ctl() { run "$1" klpctl "${@:2}"; }
said() { assert_like "$OUTPUT" "*$1*" "the output"; }
not_said() { [[ $OUTPUT != *$1* ]] || fail "the output has '$1': $OUTPUT"; }

# said_json 'KEY: VALUE'...: OUTPUT must have these JSON members. This matches text, as jq is too
# slow in an emulator. The tests on the host check the syntax.
said_json() {
	local member

	for member; do
		[[ $OUTPUT == *"\"${member%%:*}\":${member#*:}"[,$'\n']* ]] ||
			fail "no '$member' in $OUTPUT"
	done
}

# as_nobody STATUS ARGUMENT...: run klpctl without root. It runs a copy, because that user may have
# no access to the one on PATH.
as_nobody() {
	[[ -x $TMP/klpctl ]] || { cp "$(type -p klpctl)" "$TMP" && chmod 755 "$TMP"; }
	run "$1" setpriv --reuid=65534 --regid=65534 --clear-groups "$TMP/klpctl" "${@:2}"
}

set_target() {
	load klpt_target
	LOADED+=(klpt_patch klpt_patch2 klpt_patch3)
}

# hold [kthread|user]: start a task that sleeps in klpt_one(), and so blocks any patch of it.
hold() {
	[[ -d $DEBUGFS/klpt_target ]] || set_target
	start_job "${1:-kthread}" hold
}

release_job() { put "$DEBUGFS/klpt_target/leave" 1; }

only_job_is_pending() {
	if $stock; then
		klpctl list --json | grep -q '"pending": 1,'
	else
		file_is "$KLP/klpt_patch/pending" 1
	fi
}

# stall [kthread|user]: load klpt_patch, and leave its transition blocked by one such task.
stall() {
	hold "$@"
	ctl 0 load --no-wait "$PATCH" "$ONE"
	said 'klpt_patch is enabling.'
	wait_for only_job_is_pending
}

# start COMMAND...: run it in the background until klpt_patch is in transition, with its pid in
# STARTED. Signals are reset, as bash makes a background command ignore SIGINT.
start() {
	background env --default-signal "$@" >"$TMP/started" 2>&1
	STARTED=$REPLY
	wait_for in_transition klpt_patch
}

# finish STATUS: wait for the command in STARTED, which must exit with STATUS.
finish() {
	local status=0

	wait "$STARTED" || status=$?
	slurp "$TMP/started"
	OUTPUT=$REPLY
	((status == $1)) || fail "status $status, not $1: $OUTPUT"
}

# worker_of PID: set REPLY to the pid of that klpctl's worker, its only child.
worker_of() { REPLY=$(pgrep -P "$1"); }

# copy_with_name MODULE NAME: copy a test module to $TMP/NAME.ko, and change its module name to
# NAME, which must not be longer than the old one.
copy_with_name() {
	# shellcheck disable=SC2016
	OLD=$1 NEW=$2 perl -0777pe '$new = pack "a" . length $ENV{OLD}, $ENV{NEW};
		s/\Q$ENV{OLD}\E\0/$new\0/g' "test_modules/$1.ko" >"$TMP/$2.ko"
	LOADED+=("$2")
}

# zero_build_id FILE ID: copy FILE to $TMP/other.ko with that build ID zeroed, both where it is text
# and where it is bytes.
zero_build_id() {
	# shellcheck disable=SC2016
	ID=$2 perl -0777pe '$raw = pack "H*", $ENV{ID};
		s/$ENV{ID}/"0" x 40/e; s/\Q$raw\E/"\0" x 20/e' "$1" >"$TMP/other.ko"
}

# build_id_of MODULE: set REPLY to the build ID of a loaded module.
build_id_of() {
	REPLY=$(od -An -tx1 -j16 "/sys/module/$1/notes/.note.gnu.build-id")
	REPLY=${REPLY//[[:space:]]/}
}

# Give the case a store of its own under ROOT. DIR is the running release's directory in it.
set_store() {
	slurp /proc/sys/kernel/osrelease
	RELEASE=$REPLY ROOT=$TMP/root
	DIR=$ROOT/var/lib/klpctl/patches/$RELEASE
	defer rm -rf "$ROOT"
}

# in_store STATUS COMMAND [ARGUMENT]...: run a klpctl command on that store.
in_store() { ctl "$1" "$2" --root "$ROOT" "${@:3}"; }
