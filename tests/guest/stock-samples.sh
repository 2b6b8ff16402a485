#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The host's own samples, unmodified, do what their comments say.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$SNAPSHOT/upstream/selftests/ours/lib.sh"

stock=$SNAPSHOT/upstream/samples/livepatch

case_the_cmdline_sample() {
	local before

	before=$(</proc/cmdline)
	load_patch "$stock-sample.ko"
	assert_file /proc/cmdline '*live patched'
	unload_patch livepatch_sample
	assert_eq "$(</proc/cmdline)" "$before"
}

case_the_callbacks_sample() {
	local demo=livepatch_callbacks_demo target=livepatch_callbacks_mod

	load "$stock-callbacks-mod.ko"
	load_patch "$stock-callbacks-demo.ko"
	assert_log_is "$demo: p*_callback: *" \
		'*pre_patch*vmlinux' "*pre_patch*$target*" '*post_patch*vmlinux' "*post_patch*$target*"

	unload $target
	assert_log_is "$demo: p*_callback: *" "*pre_unpatch*$target*" "*post_unpatch*$target*"

	put /sys/module/$demo/parameters/pre_patch_ret -19
	expect_errno ENODEV load "$stock-callbacks-mod.ko"
	put /sys/module/$demo/parameters/pre_patch_ret 0

	load "$stock-callbacks-busymod.ko"
	wait_for log_grep "$demo: patched_work_func"
	refute_log '*busymod_work_func*'
	unload_patch $demo
}

allocated_twice() { log_grep '*fix1_dummy_alloc: *' && ((${#MATCHES[@]} >= 2)); }

# The target leaks on purpose while it lacks the fix, so it comes last and goes first.
case_the_shadow_samples() {
	load_patch "$stock-shadow-fix1.ko"
	load_patch "$stock-shadow-fix2.ko"
	load "$stock-shadow-mod.ko"
	wait_for allocated_twice
	log_mark
	wait_for log_grep '*cleanup_work_func: jiffies*'
	unload livepatch_shadow_mod
	assert_log '*fix2*prevented leak*'
	assert_log '*fix2*check counter = [1-9]*'
	refute_log '*leaked!*'
	unload_patch livepatch_shadow_fix2
	unload_patch livepatch_shadow_fix1
}

run_cases
