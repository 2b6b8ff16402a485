#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl's commands for operators, on this core and on the stock one.
# kernels: main debug stock

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"

case_a_patch_is_loaded_listed_and_unloaded() {
	set_target
	ctl 0 load "$PATCH" "$ONE,absent:some_function"
	said 'klpt_patch is enabled.'
	assert_file "$KLP/klpt_patch/transition" 0
	assert_runs one klpt_patch
	ctl 0 load "${PATCH%.ko}"
	said 'klpt_patch is already loaded and enabled.'
	ctl 0 list
	said $'PATCH       STATE    ORDER  CUMULATIVE  INSTALLED  FUNCTIONS  PENDING  WAITED  EFFECT *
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
		assert_file "$KLP/klpt_patch/keep" 0
		ctl 0 disable klpt_patch
	fi
	ctl 0 load "$PATCH" "$ONE"
	assert_runs one klpt_patch
	if ! $stock; then
		assert_file "$KLP/klpt_patch/keep" 0
		# A "keep" that the operator set stays set.
		put "$KLP/klpt_patch/keep" 1
		ctl 0 disable klpt_patch
		ctl 0 enable klpt_patch
		assert_file "$KLP/klpt_patch/keep" 1
	fi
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

case_a_linked_patch_is_for_one_build() {
	local file=$SAMPLES/livepatch_unexported.ko id

	LOADED+=(livepatch_unexported)
	ctl 0 load "$file"
	assert_file /proc/version '*[1-9]* threads'
	build_id_of livepatch_unexported
	zero_build_id "$file" "$REPLY"
	ctl 7 load "$TMP/other.ko"
	said 'another build of livepatch_unexported is loaded'
	ctl 0 unload livepatch_unexported

	ctl 0 info "$file"
	id=${OUTPUT#*Build ID:   } id=${id::40}
	zero_build_id "$file" "$id"
	ctl 7 load "$TMP/other.ko"
	said "$id" && said 0000000000000000000000000000000000000000
	refute is_loaded livepatch_unexported
}

case_a_stall_is_rolled_back_after_the_time_out() {
	hold
	ctl 9 load --timeout 1.5 "$PATCH" "$ONE"
	said "inside klpt_one \[klpt_target\]:*$JOB *klpt_job*Stack of $JOB:*sleep_uninterruptibly+"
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

# The kernel's deadline rolls back even if klpctl is killed. Stock has none, so needs a "disable".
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
	release_job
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

case_an_open_transition_is_left_open_or_reversed() {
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

# Stock never releases a forced patch, so on stock this test only declines.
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

# A mount shows a pin by a task that has not been seen to sleep, while "keep" holds the module.
case_an_unload_waits_for_a_task_that_is_only_running() {
	! $stock || return 0
	set_target
	load_patch klpt_patch "$ONE"
	put "$TMP/pinned" 'patch=klpt_patch pid=2 comm=busy reason=running forced=0'
	mount --bind "$TMP/pinned" "$KLP_PARAMS/pinned"
	defer umount "$KLP_PARAMS/pinned"
	put "$KLP/klpt_patch/keep" 1
	disable_patch klpt_patch
	put "$TMP/keep" 1
	mount --bind "$TMP/keep" "$KLP/klpt_patch/keep"
	background klpctl unload klpt_patch >"$TMP/started" 2>&1
	STARTED=$REPLY
	# klpctl has written to the stand-in, so it now finds the module in use.
	wait_for file_is "$TMP/keep" 0
	sleep_for 1
	umount "$KLP/klpt_patch/keep"
	put "$KLP/klpt_patch/keep" 0
	finish 0
	refute is_loaded klpt_patch
}

case_a_refusal_by_ftrace_comes_with_its_cause() {
	need_ftrace_switch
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

# set_modprobe_options MODULE OPTION...: add an "options" line to modprobe.d for this case.
set_modprobe_options() {
	mkdir -p /run/modprobe.d
	defer rm -f "/run/modprobe.d/$1.conf"
	put "/run/modprobe.d/$1.conf" "options $*"
}

case_a_name_with_a_dot_is_not_cut_short() {
	set_target
	copy_with_name klpt_target2 drv
	copy_with_name klpt_patch drv.6.12
	insmod "$TMP/drv.ko"
	set_modprobe_options drv flaw=null_patch
	set_modprobe_options drv.6.12 "$ONE"
	ctl 0 load "$TMP/drv.6.12.ko"
	assert_runs one drv.6.12
	ctl 0 unload drv.6.12
	refute is_loaded drv.6.12
	assert is_loaded drv
}

case_a_dependency_with_a_dot_is_not_taken_for_another() {
	load klpt_target
	LOADED+=(livepatch_pair)
	perl -0777pe 's/depends=livepatch_sensor/depends=klpt_target.v2.0/' \
		"$SAMPLES/livepatch_pair.ko" >"$TMP/pair.ko"
	ctl 1 load "$TMP/pair.ko"
	said 'needs module klpt_target.v2.0'
}

case_a_mistyped_parameter_is_refused() {
	set_target
	ctl 2 load "$PATCH" "$ONE" replcae=1
	said "klpt_patch has no parameter 'replcae'"
	refute is_loaded klpt_patch
	set_modprobe_options klpt_patch 'refuse="a b=c" flwa=1'
	ctl 0 load "$PATCH" "$ONE"
	said "warning: klpt_patch has no parameter 'flwa'"
}

case_all_patches_are_unloaded_at_once() {
	set_target
	load_patch klpt_patch3 funcs=klpt_target:klpt_three
	load_patch klpt_patch2 funcs=klpt_target:klpt_two replace=1
	stall
	ctl 0 unload --all
	assert_eq "$OUTPUT" $'klpt_patch is unloaded.\nklpt_patch2 is unloaded.\nklpt_patch3 is unloaded.'
	refute is_loaded klpt_patch3
	assert_runs two old
	ctl 0 unload --all
	said 'No patch is loaded.'
}

run_cases
