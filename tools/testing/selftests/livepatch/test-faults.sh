#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A warning or an oops is counted against each patch that has a frame on its stack. This test
# oopses on purpose, so it runs only if the kernel's command line asks for it.
# cmdline: klpt.faults=1

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

grep -qw klpt.faults=1 /proc/cmdline ||
	{ ktap_skip_all "it oopses, so it needs klpt.faults=1 at boot"; exit "$KSFT_SKIP"; }

TRIP=/sys/module/klpt_trip/parameters
FAULTY=$KLP/klpt_faulty
WARNING='cut here|WARNING: .*\[klpt_(faulty|trip)\]'
CONTEXTS=(task irq)
! on_arch x86_64 || CONTEXTS+=(nmi)

# These cases taint the kernel on purpose, so the taint is ignored. The console is still checked
# for any report that expect_reports has not announced.
read_taint() { REPLY=0; }

# expect_reports ERE: until the case ends, the console check that follows a boot accepts kernel
# reports that match ERE.
expect_reports() {
	put /dev/kmsg "<3>expected reports: $1"
	defer put /dev/kmsg "<3>expected reports: none"
}

set_up_all() {
	override /proc/sys/kernel/panic_on_oops 0
	load klpt_trip
}

# assert_faults PATCH COUNT LAST: check its files "faults" and "last_fault".
assert_faults() {
	assert_file "$KLP/$1/faults" "$2"
	assert_file "$KLP/$1/last_fault" "$3"
}

# assert_fault_uevent COUNT LAST: exactly one more uevent has come, with these values.
assert_fault_uevent() {
	UEVENTS+=("change NAME=klpt_faulty FAULTS=$1 LAST_FAULT=$2")
	assert_uevents "${UEVENTS[@]}"
}

case_a_warning_counts_in_any_context() {
	local context count=0

	expect_reports "$WARNING"
	load_patch klpt_faulty bug=warn
	assert_faults klpt_faulty 0 ''
	watch_uevents
	background ./klpt_poll "$FAULTY/faults" >"$TMP/polled"
	wait_for file_is "$TMP/polled" 0
	for context in "${CONTEXTS[@]}"; do
		put $TRIP/run "$context"
		assert_faults klpt_faulty $((++count)) 'warning faulty_one'
		assert_fault_uevent $count 'warning faulty_one'
		wait_for file_is "$TMP/polled" "*$count"
	done
	assert_log "livepatch: 'klpt_faulty': fault $count in its code: warning faulty_one"
	assert_file "$FAULTY/enabled" 1
}

case_only_the_patches_on_the_stack_are_charged() {
	expect_reports "$WARNING"
	override $TRIP/warn 1
	load_patch klpt_patch2 funcs=klpt_trip:klpt_one
	load_patch klpt_faulty
	load_patch klpt_patch funcs=klpt_trip:klpt_two
	put $TRIP/run task
	assert_faults klpt_faulty 1 'warning faulty_one'
	assert_faults klpt_patch 1 'warning ?*'
	assert_faults klpt_patch2 0 ''

	put "$FAULTY/keep" 1
	disable_patch klpt_faulty
	put $TRIP/run task
	assert_faults klpt_faulty 1 'warning faulty_one'
	assert_faults klpt_patch 2 'warning ?*'
	assert_faults klpt_patch2 1 'warning ?*'
}

case_a_warning_in_a_callback_or_in_init_code() {
	expect_reports "$WARNING"
	load_patch klpt_faulty bug=pre_patch
	assert_faults klpt_faulty 1 'warning faulty_pre_patch'
	unload_patch klpt_faulty
	load_patch klpt_faulty bug=init
	if on_arch powerpc64le; then
		# powerpc's module loader never frees init code, so the function's name is
		# known.
		assert_faults klpt_faulty 1 'warning klpt_faulty_init'
	else
		assert_faults klpt_faulty 1 'warning (init)'
	fi
}

case_no_fault_is_lost_when_all_cpus_have_them() {
	local count=$((1000 * $(getconf _NPROCESSORS_ONLN)))

	override $TRIP/quiet 1
	load_patch klpt_faulty
	watch_uevents
	put $TRIP/run burst
	assert_faults klpt_faulty $count 'warning faulty_one'
	wait_for file_is "$TMP/uevents" "* FAULTS=$count *"
}

# Cause faults in NMIs and interrupts until killed. Without the sleep, the IPIs can starve an
# emulator's timers, and then no grace period ends.
fault_forever() {
	while put $TRIP/run "${CONTEXTS[-1]}" && put $TRIP/run irq; do sleep_for 0.005; done
}

# This looks for a use of the patch's record after it is freed, which only KASAN would report.
case_a_patch_comes_and_goes_in_a_storm_of_faults() {
	override $TRIP/quiet 1
	background fault_forever
	for _ in {1..5}; do
		load_patch klpt_faulty
		wait_for file_is "$FAULTY/faults" '[1-9]*'
		unload_patch klpt_faulty
	done
}

case_kasan_has_its_own_kind() {
	load_patch klpt_faulty bug=freed
	expect_reports 'BUG: KASAN: slab-use-after-free in faulty_helper'
	put $TRIP/run task
	if has_config KASAN; then
		assert_faults klpt_faulty 1 'kasan faulty_helper'
	else
		assert_faults klpt_faulty 0 ''
	fi
}

case_an_oops_counts_and_the_patch_can_still_be_removed() {
	local bug count=0

	expect_reports "$OOPS"
	load_patch klpt_faulty
	watch_uevents
	for bug in write call; do
		put /sys/module/klpt_faulty/parameters/bug $bug
		put $TRIP/run task
		assert_faults klpt_faulty $((++count)) 'oops faulty_helper*'
		assert_fault_uevent $count 'oops faulty_helper*'
	done
	unload_patch klpt_faulty
}

# An oops or a report from KASAN turns lockdep off, so those come last.
run_cases case_a_warning_counts_in_any_context case_only_the_patches_on_the_stack_are_charged \
	case_a_warning_in_a_callback_or_in_init_code case_no_fault_is_lost_when_all_cpus_have_them \
	case_a_patch_comes_and_goes_in_a_storm_of_faults case_kasan_has_its_own_kind \
	case_an_oops_counts_and_the_patch_can_still_be_removed
