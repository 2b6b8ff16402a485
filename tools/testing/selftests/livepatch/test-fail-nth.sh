#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# When an allocation fails while a patch is enabled or disabled, or while a patched module is
# loaded or removed, the request either succeeds or fails cleanly with ENOMEM. Each allocation
# is failed in turn; see test_modules/hazard/fail_nth.c. The kmemleak scan after the tests looks
# for leaks.
# kernels: debug

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

FUNCS=$PLAIN,klpt_target:klpt_one,vmlinux:cmdline_proc_show

# set_up_fault_injection FUNCTION: prepare to fail the allocations made during calls of
# FUNCTION.
set_up_fault_injection() {
	local kind

	need_config FAILSLAB FAIL_PAGE_ALLOC FAULT_INJECTION_DEBUG_FS
	for kind in failslab fail_page_alloc; do
		override "$DEBUGFS/$kind/ignore-gfp-wait" N
		override "$DEBUGFS/$kind/verbose" 0
	done
	override "$DEBUGFS/fail_page_alloc/min-order" 0
	load_hazard "fail_in=$1"
	defer put "$HAZARD/fail_nth" 0
	address_of klp_nr_sites
	put "$HAZARD/address" "$REPLY"
}

# assert_sites COUNT: the core has so many sites. kmemleak would miss a leaked site, which is
# still reachable from the core's list.
assert_sites() { wait_for file_is "$HAZARD/peek" "$1"; }

# fail_each_allocation LEAST COMMAND: run COMMAND with its first allocation failing, then its
# second, and so on until none is left to fail. There must be at least LEAST of them.
fail_each_allocation() {
	local nth

	for ((nth = 1; ; nth++)); do
		put "$HAZARD/fail_nth" $nth
		"$2"
		file_is "$HAZARD/fail_nth" 0 || break
	done
	note "$((nth - 1)) allocations failed in turn, and $REFUSALS requests with them"
	assert test $nth -gt "$1"
}

# attempt COMMAND...: false if COMMAND failed. Any error but ENOMEM fails the case.
attempt() {
	"$@" 2>"$TMP/stderr" && return
	assert_file "$TMP/stderr" '*: Cannot allocate memory'
	((++REFUSALS))
	false
}
REFUSALS=0

# assert_all_run old|PATCH: all three functions run this version, and no site has leaked.
assert_all_run() {
	assert_plain_runs "$1"
	assert_runs one "$1"
	if [[ $1 == old ]]; then
		assert_file /proc/cmdline '!(klpt_*)'
		refute file_is "$TRACING/enabled_functions" '*@(klpt_|cmdline_proc_show)*'
		assert_sites 0
	else
		assert_sites 3
		assert_file /proc/cmdline "$1"
	fi
}

try_load() {
	if attempt insmod test_modules/klpt_patch.ko "funcs=$FUNCS"; then
		wait_settled klpt_patch
		assert_all_run klpt_patch
		unload_patch klpt_patch
	fi
	assert is_gone klpt_patch
	refute is_loaded klpt_patch
	assert_all_run old
}

case_loading_a_patch() {
	set_up_fault_injection klp_enable_patch
	load klpt_target
	LOADED+=(klpt_patch)
	fail_each_allocation 20 try_load
	assert test $REFUSALS -ge 10
}

try_toggle() {
	if attempt put "$PATCH/enabled" 1; then
		wait_settled klpt_patch
		assert_all_run klpt_patch
		# Disabling must succeed, whichever allocation fails.
		disable_patch klpt_patch
	fi
	assert_file "$PATCH/enabled" 0
	assert_all_run old
}

# fail_while_toggling FUNCTION LEAST: fail each allocation in FUNCTION while a kept patch is
# enabled and disabled.
fail_while_toggling() {
	set_up_fault_injection "$1"
	load klpt_target
	load_patch klpt_patch "funcs=$FUNCS"
	put "$PATCH/keep" 1
	disable_patch klpt_patch
	fail_each_allocation "$2" try_toggle
}

case_enabling_and_disabling_a_kept_patch() { fail_while_toggling klp_patch_set_enabled 10; }
case_the_end_of_a_disable() { fail_while_toggling klp_drain_work_fn 1; }

try_late_target() {
	if attempt insmod test_modules/klpt_target.ko; then
		assert_runs one klpt_patch2
		assert_runs two klpt_patch
		rmmod klpt_target
	fi
	refute is_loaded klpt_target
	assert_file "$PATCH/klpt_target/patched" 0
	assert_file "$KLP/klpt_patch2/klpt_target/patched" 0
	assert_plain_runs klpt_patch
	refute file_is "$TRACING/enabled_functions" '*klpt_@(one|two)*'
	assert_sites 1
}

# fail_with_late_target FUNCTION LEAST: fail each allocation in FUNCTION while a module with two
# patches is loaded and removed.
fail_with_late_target() {
	set_up_fault_injection "$1"
	load_patch klpt_patch "funcs=$PLAIN,klpt_target:klpt_one,klpt_target:klpt_two"
	load_patch klpt_patch2 funcs=klpt_target:klpt_one
	LOADED+=(klpt_target)
	fail_each_allocation "$2" try_late_target
}

case_loading_a_target() { fail_with_late_target klp_module_coming 5; }
case_removing_a_target() { fail_with_late_target klp_module_going 0; }

run_cases
