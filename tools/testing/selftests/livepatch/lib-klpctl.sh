# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the tests of klpctl's commands share.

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

# run STATUS COMMAND...: it must end with STATUS. What it printed is in OUTPUT.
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

# said_json 'KEY: VALUE'...: jq is too slow here, and the host's tests check the syntax.
said_json() {
	local member

	for member; do
		[[ $OUTPUT == *"\"${member%%:*}\":${member#*:}"[,$'\n']* ]] ||
			fail "no '$member' in $OUTPUT"
	done
}

# Others may not be able to reach the one on PATH.
as_nobody() {
	[[ -x $TMP/klpctl ]] || { cp "$(type -p klpctl)" "$TMP" && chmod 755 "$TMP"; }
	run "$1" setpriv --reuid=65534 --regid=65534 --clear-groups "$TMP/klpctl" "${@:2}"
}

set_target() {
	load klpt_target
	LOADED+=(klpt_patch klpt_patch2 klpt_patch3)
}

# A job that sleeps in klpt_one(), and so blocks any change to it.
hold() {
	[[ -d $DEBUGFS/klpt_target ]] || set_target
	start_job "${1:-kthread}" hold
}

let_go() { put "$DEBUGFS/klpt_target/leave" 1; }

only_job_is_pending() {
	if $stock; then
		klpctl list --json | grep -q '"pending": 1,'
	else
		file_is "$KLP/klpt_patch/pending" 1
	fi
}

stall() {
	hold "$@"
	ctl 0 load --no-wait "$PATCH" "$ONE"
	said 'klpt_patch is enabling.'
	wait_for only_job_is_pending
}

# start COMMAND...: in the background, where bash would have it ignore SIGINT. Sets STARTED.
start() {
	background env --default-signal "$@" >"$TMP/started" 2>&1
	STARTED=$REPLY
	wait_for in_transition klpt_patch
}

# finish STATUS: that command must end with STATUS.
finish() {
	local status=0

	wait "$STARTED" || status=$?
	slurp "$TMP/started"
	OUTPUT=$REPLY
	((status == $1)) || fail "status $status, not $1: $OUTPUT"
}

# worker_of PID: the one child of that klpctl, in REPLY.
worker_of() { REPLY=$(pgrep -P "$1"); }

# renamed MODULE NAME: a copy of that test module in $TMP/NAME.ko, with a name no longer.
renamed() {
	# shellcheck disable=SC2016
	OLD=$1 NEW=$2 perl -0777pe '$new = pack "a" . length $ENV{OLD}, $ENV{NEW};
		s/\Q$ENV{OLD}\E\0/$new\0/g' "test_modules/$1.ko" >"$TMP/$2.ko"
	LOADED+=("$2")
}

# other_build FILE ID: in $TMP/other.ko, a copy in which that build ID, text or bytes, is zeroes.
other_build() {
	# shellcheck disable=SC2016
	ID=$2 perl -0777pe '$raw = pack "H*", $ENV{ID};
		s/$ENV{ID}/"0" x 40/e; s/\Q$raw\E/"\0" x 20/e' "$1" >"$TMP/other.ko"
}

# build_id_of MODULE: of a loaded one, in REPLY.
build_id_of() {
	REPLY=$(od -An -tx1 -j16 "/sys/module/$1/notes/.note.gnu.build-id")
	REPLY=${REPLY//[[:space:]]/}
}

# A store of the case's own, in ROOT; DIR is this release's directory in it.
set_store() {
	slurp /proc/sys/kernel/osrelease
	RELEASE=$REPLY ROOT=$TMP/root
	DIR=$ROOT/var/lib/klpctl/patches/$RELEASE
	defer rm -rf "$ROOT"
}

# in_store STATUS COMMAND [ARGUMENT]...
in_store() { ctl "$1" "$2" --root "$ROOT" "${@:3}"; }
