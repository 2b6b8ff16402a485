#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Racing writes to a patch's sysfs files get clear errors, and files that are still open when
# the patch goes away give ENODEV.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_racing_writers_get_clear_errors() {
	local wanted=old

	load_hazard
	defer log_skip
	LOADED+=(klpt_patch)
	./klpt_race klpt_patch test_modules/klpt_patch.ko "funcs=$PLAIN" "$HAZARD/plain" 6

	wait_settled klpt_patch
	! file_is "$PATCH/enabled" 1 || wanted=klpt_patch
	assert_plain_runs $wanted
	remove_patch klpt_patch 2>/dev/null || assert is_gone klpt_patch
	assert_plain_runs old
	assert_file "$TRACING/enabled_functions" ''
}

# read_fd FD, write_fd FD VALUE
read_fd() { cat <&"$1"; }
write_fd() { printf '%s\n' "$2" >&"$1"; }

case_open_files_outlive_a_patch_and_its_reload() {
	local file fd readers=() writers=() _

	load_hazard
	# Where the kernel can, release each kobject some seconds late, to expose a use after
	# free.
	! has_config GUEST_KOBJECT_DELAY_SWITCH ||
		override /sys/module/kernel/parameters/kobject_delay 1
	load_patch klpt_patch "funcs=$PLAIN"
	for file in enabled transition pending blockers outcome stack_order klpt_hazard/patched; do
		exec {fd}<"$PATCH/$file"
		readers+=("$fd")
	done
	for file in enabled force signal keep deadline_ms; do
		exec {fd}>"$PATCH/$file"
		writers+=("$fd")
	done
	exec {fd}<"$PATCH/klpt_hazard/klpt_plain,1"
	background ./klpt_poll "$PATCH/transition" >"$TMP/polled"
	wait_for file_is "$TMP/polled" 0

	for _ in 1 2; do
		unload_patch klpt_patch
		load_patch klpt_patch "funcs=$PLAIN"
	done
	wait_for file_is "$TMP/polled" '*ENODEV'
	for fd in "${readers[@]}"; do
		expect_errno ENODEV read_fd "$fd"
	done
	for fd in "${writers[@]}"; do
		expect_errno ENODEV write_fd "$fd" 0
	done
	assert_file "$PATCH/enabled" 1
	assert_plain_runs klpt_patch
}

case_a_callback_takes_the_parameters_lock_while_the_pins_are_read() {
	local reader

	load_hazard
	LOADED+=(klpt_fix)
	background insmod test_modules/klpt_fix.ko locks=1
	find_parked_task
	background cat "$KLP_PARAMS/pinned"
	reader=$REPLY
	defer end_scenarios
	wait_for file_is "/proc/$reader/stack" '*klp_param_get_pinned*'
	release
	wait_for file_is "$KLP/klpt_fix/outcome" completed
	assert wait "$reader"
}

run_cases
