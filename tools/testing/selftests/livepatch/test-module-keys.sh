#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A replacement can use the static keys, tracepoints, debug messages and static calls of the
# module that it patches, whichever of the two is loaded first.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

FLIPPED=/sys/module/klpt_keyed/parameters/flipped
TABLE=.klp.jump_table.klpt_keyed
# What the patch's code prints when klpt_keyed's parameter "flipped" is 0, and when it is 1.
SEEN=('false=00 true=11 call=191 debug=0' 'false=11 true=00 call=292 debug=0')

set_up_all() {
	on_arch x86_64 aarch64 || skip "a patch cannot follow a module's keys on $HOSTTYPE"
	need_config JUMP_LABEL DYNAMIC_DEBUG KPROBE_EVENTS
}

need_late_keys() {
	[[ -d $KLP_PARAMS ]] || skip "the stock core cannot follow a module's keys"
}

assert_patch_sees() { assert_file $FLIPPED "${SEEN[$1]}"; }

# assert_patch_follows 0|1...: set klpt_keyed's keys and static call to each state in turn. The
# patch's code must see each.
assert_patch_follows() {
	local state

	for state; do
		put $FLIPPED "$state"
		assert_patch_sees "$state"
	done
}

case_keys_that_were_turned_before_the_patch_came() {
	load klpt_keyed flipped=1
	load_patch klpt_keys
	assert_log 'klpt_keys: pre_patch sees 1'
	assert_patch_sees 1
	assert_patch_follows 0 1 0
	# Unloading must unlink the patch's code from the keys.
	unload_patch klpt_keys
	put $FLIPPED 1
	assert_file $FLIPPED 'old 1'
}

case_a_module_that_comes_later_leaves_with_its_keys_turned_and_comes_back() {
	load_patch klpt_keys
	load klpt_keyed flipped=1
	assert_patch_sees 1
	unload klpt_keyed
	expect_errno EIO load klpt_keyed flipped=1 init_error=5
	# Another module fills the hole, so that klpt_keyed comes back at another address.
	load klpt_target2
	load klpt_keyed
	assert_patch_sees 0
	assert_patch_follows 1 0
}

case_a_patch_that_is_refused_leaves_nothing_behind() {
	load klpt_keyed
	expect_errno ENODEV load klpt_keys refuse=1
	put $FLIPPED 1
	assert_file $FLIPPED 'old 1'
}

case_keys_that_turn_while_the_patch_is_disabled_and_kept() {
	need_late_keys
	load klpt_keyed
	load_patch klpt_keys
	put "$KLP/klpt_keys/keep" 1
	disable_patch klpt_keys
	put $FLIPPED 1
	put "$KLP/klpt_keys/enabled" 1
	wait_settled klpt_keys
	assert_patch_sees 1
	assert_patch_follows 0
}

case_a_module_that_is_reloaded_while_the_patch_is_retired() {
	load klpt_keyed flipped=1
	load_patch klpt_keys
	disable_patch klpt_keys
	unload klpt_keyed
	load klpt_keyed flipped=1
	put $FLIPPED 0
	unload klpt_keys
	put $FLIPPED 1
	assert_file $FLIPPED 'old 1'
}

case_a_tracepoint_and_a_debug_message() {
	local event=$TRACING/events/klpt_keyed/klpt_report/enable

	need_late_keys
	shrink_trace_buffers
	load_patch klpt_keys
	# The module loader enables the debug message's key after the patch has been applied.
	load klpt_keyed dyndbg=+p
	assert_file $FLIPPED '* debug=1'
	put /proc/dynamic_debug/control 'module klpt_keyed -p'
	assert_patch_sees 0
	refute traced klpt_report
	override "$event" 1
	assert_patch_sees 0
	assert traced 'klpt_report: patched=1'
	put "$event" 0
	: >"$TRACING/trace"
	assert_patch_sees 0
	refute traced klpt_report
}

case_no_kprobe_can_take_a_site_while_the_module_is_away() {
	need_late_keys
	load_patch klpt_keys
	slurp /sys/module/klpt_keys/parameters/site
	defer put "$TRACING/kprobe_events" ''
	expect_errno EINVAL put "$TRACING/kprobe_events" "p:klpt_site $REPLY"
	load klpt_keyed
	assert_patch_follows 1 0
	# Control: a kprobe at another address in the patch is accepted.
	REPLY=$(grep -w 'own_after.*klpt_keys' /proc/kallsyms | grep -v __pfx)
	put "$TRACING/kprobe_events" "p:klpt_site 0x${REPLY%% *}"
}

# assert_refused CAUSE EDIT WHERE VALUE: with this edit (see klpt_mangle.c), the patch is
# refused and logs CAUSE, and the keys still work.
assert_refused() {
	./klpt_mangle test_modules/klpt_keys.ko "$TMP/klpt_keys.ko" "${@:2}"
	log_mark
	expect_errno EINVAL load "$TMP/klpt_keys.ko"
	assert_log_is 'livepatch: patch *' "livepatch: patch 'klpt_keys': $1"
	put $FLIPPED 1
	put $FLIPPED 0
	assert_file $FLIPPED 'old 0'
}

case_a_kernel_without_the_stand_in_key_refuses_the_patch() {
	need_late_keys
	load klpt_keyed
	assert_refused "*'klp_late_kez'*no such symbol*" text klp_late_key klp_late_kez
}

case_a_malformed_table() {
	need_late_keys
	load klpt_keyed
	assert_refused "*section '$TABLE': *whole number*" size $TABLE 255
	assert_refused "*section '$TABLE': *outside the code*" size .rela$TABLE 0
	assert_refused "*section '$TABLE': *not in __jump_table*" type .rela$TABLE 0
	assert_refused "*section '$TABLE': *not in another module" type .klp.rela.klpt_keyed$TABLE 0
}

run_cases
