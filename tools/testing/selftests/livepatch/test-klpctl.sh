#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl's commands for operators, on this core and on the stock one.
# kernels: main debug stock

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

PATCH=test_modules/klpt_patch.ko
ONE=funcs=klpt_target:klpt_one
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
	LOADED+=(klpt_patch klpt_patch2)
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

case_a_patch_is_loaded_listed_and_unloaded() {
	set_target
	ctl 0 load "$PATCH" "$ONE,absent:some_function"
	said 'klpt_patch is enabled.'
	assert_file "$KLP/klpt_patch/transition" 0
	assert_runs one klpt_patch
	ctl 0 load "${PATCH%.ko}"
	said 'klpt_patch is already loaded and enabled.'
	ctl 0 list
	said $'PATCH       STATE    ORDER  CUMULATIVE  INSTALLED  FUNCTIONS  PENDING  WAITED
klpt_patch  enabled  [-1]      no          no         2          -        -'
	! $stock || said 'lacks: blockers, deadline_ms, keep'
	ctl 0 status klpt-patch.ko
	said $'  absent       no       some_function  1\n  klpt_target  yes      klpt_one       1'
	ctl 0 unload klpt-patch
	refute is_loaded klpt_patch
	assert_runs one old
	ctl 5 unload klpt_patch
	ctl 5 unload klpt_target
	ctl 5 status klpt_target
}

case_a_disabled_patch_comes_back() {
	set_target
	ctl 0 load "$PATCH" "$ONE"
	ctl 0 disable klpt_patch
	assert_runs one old
	ctl 0 disable klpt_patch
	said already
	if $stock; then
		ctl 11 enable klpt_patch
		said "lacks 'keep'"
	else
		ctl 0 enable klpt_patch
		assert_runs one klpt_patch
		ctl 0 disable klpt_patch
	fi
	ctl 0 load "$PATCH" "$ONE"
	assert_runs one klpt_patch
	ctl 0 unload klpt_patch
	refute is_loaded klpt_patch
}

case_a_replaced_patch_is_listed_as_retired() {
	set_target
	load_patch klpt_patch "$ONE"
	ctl 0 load test_modules/klpt_patch2.ko "$ONE" replace=1
	wait_for is_gone klpt_patch
	ctl 0 list
	said $'\nklpt_patch2  enabled * yes *\nklpt_patch   retired '
	ctl 0 unload klpt_patch
	assert_runs one klpt_patch2
}

case_compressed_files_load_under_any_name() {
	local method file="$TMP/some other name"

	set_target
	for method in gzip xz zstd; do
		"$method" -1 <"$PATCH" >"$file"
		ctl 0 load "$file" "$ONE"
		assert_runs one klpt_patch
		ctl 0 unload "$file"
	done
}

case_a_signed_patch_keeps_its_signature() {
	local key=$KDIR/certs/signing_key

	set_target
	cp "$PATCH" "$TMP/signed.ko"
	if has_config MODULE_SIG; then
		"$KDIR/scripts/sign-file" sha256 "$key.pem" "$key.x509" "$TMP/signed.ko"
	else
		printf 'x\0\0\2\0\0\0\0\0\0\0\0\1~Module signature appended~\n' >>"$TMP/signed.ko"
	fi
	gzip -1 "$TMP/signed.ko"
	ctl 0 load "$TMP/signed.ko.gz" "$ONE"
	assert_runs one klpt_patch
	assert_file /sys/module/klpt_patch/taint '!(*E*)'
}

case_loads_at_once_all_succeed() {
	local pids=() pid

	set_target
	for _ in 1 2 3; do
		background klpctl load "$PATCH" "$ONE" >>"$TMP/all" 2>&1
		pids+=("$REPLY")
	done
	for pid in "${pids[@]}"; do
		wait "$pid" || fail "$(<"$TMP/all")"
	done
	assert_runs one klpt_patch
}

case_a_missing_dependency_is_named() {
	ctl 1 load "$SAMPLES/livepatch_pair.ko"
	said 'needs module livepatch_sensor'
}

case_a_refusal_shows_the_kernels_reason() {
	set_target
	ctl 7 load "$PATCH" funcs=klpt_target:klpt_missing
	said $'refused to load klpt_patch: Invalid argument\nklpctl:   livepatch: *klpt_missing'
	refute is_loaded klpt_patch
}

# other_build FILE ID: a copy of FILE in which that build ID, as text or as bytes, is zeroes.
other_build() {
	# shellcheck disable=SC2016
	ID=$2 perl -0777pe '$raw = pack "H*", $ENV{ID};
		s/$ENV{ID}/"0" x 40/e; s/\Q$raw\E/"\0" x 20/e' "$1" >"$TMP/other.ko"
}

case_a_linked_patch_is_for_one_build() {
	local file=$SAMPLES/livepatch_unexported.ko id

	LOADED+=(livepatch_unexported)
	ctl 0 load "$file"
	assert_file /proc/version '*[1-9]* threads'
	id=$(od -An -tx1 -j16 /sys/module/livepatch_unexported/notes/.note.gnu.build-id)
	other_build "$file" "${id//[[:space:]]/}"
	ctl 7 load "$TMP/other.ko"
	said 'another build of livepatch_unexported is loaded'
	ctl 0 unload livepatch_unexported

	ctl 0 info "$file"
	id=${OUTPUT#*Build ID:   } id=${id::40}
	other_build "$file" "$id"
	if $stock; then
		ctl 0 load "$TMP/other.ko"
	else
		ctl 7 load "$TMP/other.ko"
		said "$id" && said 0000000000000000000000000000000000000000
	fi
}

case_a_stall_is_rolled_back_after_the_time_out() {
	hold
	ctl 9 load --timeout 1.5 "$PATCH" "$ONE"
	said "inside klpt_one \[klpt_target\]:*$JOB *klpt_job*Stack of $JOB:*sleep_deaf+"
	said 'timed out: rolled back, so klpt_patch is not in force'
	refute is_loaded klpt_patch
	assert_runs one old
}

case_a_stalled_removal_is_rolled_back_too() {
	set_target
	load_patch klpt_patch "$ONE"
	hold
	ctl 9 disable --timeout 500ms klpt_patch
	said 'inside klpt_new \[klpt_patch\]*klpt_patch is still in force'
	assert_runs one klpt_patch
	assert_file "$KLP/klpt_patch/transition" 0
	$stock || { assert_file "$KLP/klpt_patch/keep" 0 && assert_file "$KLP/klpt_patch/deadline_ms" 0; }
}

case_an_interrupt_rolls_back_and_says_so() {
	hold
	start klpctl load "$PATCH" "$ONE"
	kill -INT "$STARTED"
	finish 130
	said 'interrupted: rolled back, so klpt_patch is not in force'
	refute is_loaded klpt_patch
}

# The stock core has no deadline to fall back on.
case_a_time_out_outlives_klpctl() {
	hold
	start klpctl load --timeout 3 "$PATCH" "$ONE"
	$stock || wait_for file_is "$KLP/klpt_patch/deadline_ms" '[1-9]*'
	stop "$STARTED"
	! $stock || ctl 0 disable klpt_patch
	wait_for is_gone klpt_patch
	assert_runs one old
}

case_load_waits_and_shows_progress_on_a_terminal() {
	hold
	start script -qefc "klpctl load $PATCH $ONE" /dev/null
	wait_for file_is "$TMP/started" '*klpt_patch is enabling: *s, tasks yet to switch: 1*'
	let_go
	finish 0
	said 'klpt_patch is enabled.'
}

case_why_names_the_task_whatever_it_is_called() {
	ctl 0 why
	said 'No patch is in transition.'
	set_target
	defer put /proc/self/comm bash
	printf 'a "\\\e[1m\xff\n' >/proc/self/comm
	stall user
	ctl 0 why
	said '1 task inside klpt_one \[klpt_target\]:*a "\\x5c\\x1b\[1m\\xff\\x0a*Next: *klpctl force'
	ctl 0 why --json klpt_patch
	said_json 'reason: "in_function"' 'function: "klpt_one"' "pid: $JOB" 'pending: 1' \
		'comm: "a \"\\x5c\\x1b[1m\\xff\\x0a"'
	said '"klpt_one+0x'
	ctl 0 metrics
	said $'\nlivepatch_patch_state{patch="klpt_patch",state="enabling"} 1\n'
	said $'\nlivepatch_pending_tasks{patch="klpt_patch"} 1\n'
	said 'function="klpt_one",task="a \\"\\\\x5c\\\\x1b\[1m\\\\xff\\\\x0a"} 1'
	$stock || said 'livepatch_transition_age_seconds{patch="klpt_patch"} *([0.])[1-9]'
}

case_an_open_transition_is_left_open_or_turned_round() {
	stall
	ctl 8 load test_modules/klpt_patch2.ko funcs=klpt_target:klpt_two
	said 'while klpt_patch is in transition'
	ctl 10 enable --timeout 100ms klpt_patch
	said 'klpt_patch is still enabling'
	ctl 0 unload klpt_patch
	refute is_loaded klpt_patch
}

case_signal_wakes_a_sleeper() {
	ctl 5 signal
	set_target
	$stock || override "$KLP_PARAMS/signal_ms" 0
	start_job kthread doze
	load klpt_patch "$ONE"
	if $stock; then
		ctl 11 signal
	else
		ctl 0 signal
		wait_settled klpt_patch
	fi
}

# Stock never lets a forced patch go, so there the answer is always no.
case_force_asks_first() {
	stall
	ctl 12 force </dev/null
	said 'klpt_job*corrupt data*give --yes'
	run 12 script -qec 'klpctl force' /dev/null <<<no
	assert in_transition klpt_patch
	! $stock || return 0
	run 0 script -qec 'klpctl force' /dev/null <<<yes
	said 'klpt_patch is enabled, by force.'
	assert_file "$KLP/klpt_patch/outcome" forced

	end_job
	hold
	ctl 0 disable --no-wait klpt_patch
	ctl 0 force --yes klpt_patch
	ctl 8 unload klpt_patch
	said "stays loaded while forced task $JOB (klpt_job)"
}

case_a_refusal_by_ftrace_comes_with_its_cause() {
	set_target
	override /proc/sys/kernel/ftrace_enabled 0
	ctl 7 load "$PATCH" "$ONE"
	said "failed to register ftrace handler for function 'klpt_one'"
	$stock || said 'kernel.ftrace_enabled is 0'
}

case_without_root_it_shows_what_it_may() {
	stall
	as_nobody 0 status --json
	said_json 'name: "klpt_patch"' 'state: "enabling"'
	if $stock; then
		said_json 'pending: null' && said 'needs root'
	else
		said_json 'pending: 1' 'lacks: []'
	fi
	as_nobody 6 why
	said 'klpt_patch is enabling*needs root'
	as_nobody 0 metrics
	said 'state="enabling"} 1*needs root'
	as_nobody 6 unload klpt_patch
	said 'unloading a patch needs root'
	cp "$PATCH" "$TMP"
	as_nobody 6 install --root "$TMP" "$TMP/klpt_patch.ko"
	said 'needs root'
}

# install_with MODULE OPTIONS
install_with() {
	mkdir -p /run/modprobe.d
	defer rm -f "/run/modprobe.d/$1.conf"
	put "/run/modprobe.d/$1.conf" "options $*"
	LOADED+=("$1")
	defer rm -rf "$TMP/root"
	ctl 0 install --root "$TMP/root" "test_modules/$1.ko"
}

case_boot_loads_in_order() {
	set_target
	install_with klpt_patch2 "$ONE"
	install_with klpt_patch "$ONE"
	ctl 0 list --root "$TMP/root"
	said 'klpt_patch2  not-loaded * yes '
	ctl 0 boot --root "$TMP/root"
	said $'klpt_patch2 is enabled.\nklpt_patch is enabled.'
	assert_runs one klpt_patch
	ctl 0 uninstall --root "$TMP/root" klpt_patch
	said 'but still loaded'
	ctl 0 unload klpt_patch2
	ctl 0 load --root "$TMP/root" klpt-patch2
	assert_runs one klpt_patch2
}

case_boot_goes_on_after_failures() {
	local dir

	hold
	install_with klpt_patch2 funcs=klpt_target:klpt_missing
	install_with klpt_patch funcs=klpt_target:klpt_two
	install_with klpt_patch3 funcs=klpt_target:klpt_three
	dir=$(echo "$TMP"/root/var/lib/klpctl/patches/*)
	put "$dir/0000-junk.ko" junk
	put "$dir/0002-klpt_patch.loading" ''
	ctl 1 boot --root "$TMP/root"
	said 'not an ELF file*klpt_missing*klpt_patch is skipped*3 of 4 installed patches did not load'
	assert_runs two old
	assert_runs three klpt_patch3

	rm "$dir"/000[01]-*
	# A marker that the crash has left unreadable.
	rm "$dir/0002-klpt_patch.loading"
	ln -s 0002-klpt_patch.loading "$dir/0002-klpt_patch.loading"
	ctl 1 boot --root "$TMP/root"
	said 'klpt_patch is skipped'
	assert_runs two old

	install_with klpt_patch "$ONE"
	ctl 1 boot --root "$TMP/root" --timeout 200ms
	said 'rolled back*klpt_patch3 is already loaded'
	assert_eq "$(cd "$dir" && echo *)" '0002-klpt_patch.ko 0003-klpt_patch3.ko'
}

run_cases
