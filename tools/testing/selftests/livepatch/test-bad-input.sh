#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# An invalid patch is refused with an errno and one line in the log, and leaves the kernel as it
# was.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

# Each bad table starts with these valid entries, so that the core has work to undo.
GOOD=funcs=klpt_target:klpt_one,klpt_target:klpt_two

set_up_all() {
	load klpt_target && load klpt_odd && load klpt_bulk &&
		load_patch klpt_patch2 funcs=klpt_target:klpt_two
}

# Put all the state that a refused patch must not change in REPLY.
read_kernel_state() {
	local state=("$KLP"/*) file

	for file in "$KLP"/klpt_patch2/{stack_order,enabled,transition} \
		/proc/{cmdline,self/patch_state} "$TRACING/enabled_functions" \
		"$DEBUGFS"/klpt_target/{one,two} /sys/module/klpt_{odd,bulk,target}/refcnt \
		/sys/module/klpt_{odd/parameters/ran,bulk/parameters/patched}; do
		slurp "$file"
		state+=("$REPLY")
	done
	REPLY=${state[*]}
}

# assert_refused ERRNO MESSAGE MODULE [PARAMETER]...: loading MODULE fails, logs only MESSAGE,
# and changes nothing. If the refusal logs other lines too, set LINES_LIKE to a glob that
# selects the one to compare.
assert_refused() {
	local before

	read_kernel_state
	before=$REPLY
	log_mark
	expect_errno "$1" load "${@:3}"
	assert_log_is "livepatch: ${LINES_LIKE:-*}" "livepatch: $2"
	refute is_loaded klpt_patch
	read_kernel_state
	assert_eq "$REPLY" "$before" "the kernel's state"
}

# assert_function_refused OBJECT:FUNCTION[:SYMPOS] CAUSE [PARAMETER]...
assert_function_refused() {
	local object function

	IFS=: read -r object function _ <<<"$1"
	assert_refused EINVAL "patch 'klpt_patch': object '$object': function '$function': $2" \
		klpt_patch "$GOOD,$1" "${@:3}"
}

case_a_missing_symbol() {
	assert_function_refused vmlinux:klpt_absent '*no such*'
	assert_function_refused klpt_odd:klpt_absent '*no such*'
}

case_a_symbol_of_another_object() {
	assert_function_refused vmlinux:klpt_one '*no such*'
	assert_function_refused klpt_odd:cmdline_proc_show '*no such*'
}

case_an_ambiguous_symbol() {
	assert_function_refused vmlinux:type_show '*ambiguous*'
	assert_function_refused klpt_odd:klpt_twin '*ambiguous*'
}

case_a_sympos_out_of_range() {
	assert_function_refused vmlinux:cmdline_proc_show:2 '*sympos*'
	assert_function_refused klpt_odd:klpt_twin:3 '*sympos*'
	assert_function_refused klpt_odd:klpt_twin:4294967297 '*sympos*'
}

case_a_function_that_ftrace_cannot_hook() {
	assert_function_refused vmlinux:ftrace_stub '*ftrace*'
	assert_function_refused klpt_odd:klpt_untraced '*ftrace*'
}

case_a_data_symbol() {
	assert_function_refused vmlinux:init_task '*not a function*'
	assert_function_refused klpt_target:klpt_number '*not a function*'
}

case_an_init_only_function() {
	assert_function_refused vmlinux:proc_cmdline_init '*init-only*'
	# powerpc's module loader never frees init code, so there it can be patched.
	on_arch powerpc64le || assert_function_refused klpt_target:klpt_target_init '*init-only*'
}

case_a_function_that_tasks_switch_in() {
	assert_function_refused vmlinux:cpu_startup_entry '*switch*'
}

case_the_same_site_twice() {
	assert_function_refused klpt_target:klpt_one '*twice*'
	assert_function_refused klpt_target:klpt_one:1 '*twice*'
}

case_the_same_object_twice() {
	assert_refused EINVAL "patch 'klpt_patch': object 'klpt_target': *twice*" klpt_patch \
		$GOOD,vmlinux:cmdline_proc_show,klpt_target:klpt_three
}

case_a_null_new_func() {
	assert_function_refused klpt_target:klpt_three '*new_func*' flaw=null_new_func
}

case_a_null_old_name() {
	assert_refused EINVAL "patch 'klpt_patch': object 'klpt_target': *old_name*" \
		klpt_patch $GOOD flaw=null_old_name
}

case_a_missing_table() {
	assert_refused EINVAL "patch 'klpt_patch': *objects is missing" \
		klpt_patch $GOOD flaw=null_objs
	assert_refused EINVAL "patch 'klpt_patch': object 'klpt_odd': *functions is missing" \
		klpt_patch $GOOD,klpt_odd flaw=null_funcs
}

case_an_empty_table() {
	assert_refused EINVAL "patch 'klpt_patch': *empty" klpt_patch
	assert_refused EINVAL "patch 'klpt_patch': *empty" klpt_patch funcs=vmlinux,klpt_target
}

case_no_patch_or_no_module() {
	assert_refused EINVAL '?*' klpt_patch $GOOD flaw=null_patch
	assert_refused EINVAL '?*' klpt_patch $GOOD flaw=null_mod
}

case_an_over_long_name() {
	local long

	printf -v long 'x%0600d' 0
	assert_refused EINVAL "patch 'klpt_patch': object 'vmlinux': *long*" \
		klpt_patch "$GOOD,vmlinux:$long"
	assert_refused EINVAL "patch 'klpt_patch': *long*" klpt_patch "$GOOD,${long::60}:klpt_one"
}

case_a_name_that_is_not_plain_text() {
	assert_refused EINVAL "patch 'klpt_patch': *" klpt_patch $GOOD,../up:klpt_one
	assert_refused EINVAL "patch 'klpt_patch': object 'absent': *" \
		klpt_patch $GOOD,absent:$'a\e[2Jb'
	refute_log '*\\x1b*'
}

case_an_object_with_the_name_of_a_sysfs_file() {
	assert_refused EINVAL "patch 'klpt_patch': object 'enabled': *sysfs*" \
		klpt_patch $GOOD,enabled:klpt_one
}

case_too_many_functions() {
	assert_refused E2BIG "patch 'klpt_patch': *more than 65536 functions" klpt_patch bulk=65537
}

case_too_many_objects() {
	assert_refused E2BIG "patch 'klpt_patch': *more than 1024 objects" \
		klpt_patch $GOOD absent=1024
	load_patch klpt_patch $GOOD absent=1023
	assert_runs one klpt_patch
}

case_a_module_that_is_not_marked_as_a_livepatch() {
	./klpt_mangle test_modules/klpt_patch.ko "$TMP/klpt_patch.ko" text livepatch=Y xxxx
	assert_refused EINVAL "patch 'klpt_patch': *not marked as a livepatch" \
		"$TMP/klpt_patch.ko" $GOOD
}

case_a_patch_that_is_named_like_the_core() {
	cp test_modules/klpt_patch.ko "$TMP/renamed.ko"
	sed -i 's/klpt_patch\x00/livepatch\x00\x00/g' "$TMP/renamed.ko"
	assert_refused EINVAL "patch 'livepatch': *parameters have that name*" \
		"$TMP/renamed.ko" $GOOD
}

case_a_missing_symbol_after_999_good_functions() {
	assert_refused EINVAL "patch 'klpt_patch': object 'klpt_bulk': function 'klpt_absent': *" \
		klpt_patch bulk=999 funcs=klpt_bulk:klpt_absent
}

# This error comes late: ftrace reports it, after every symbol has been resolved.
case_a_function_that_is_taken_after_999_good_ones() {
	need_config KPROBES_ON_FTRACE
	slurp "$DEBUGFS/klpt_target/address"
	load klpt_tracer address="$REPLY"
	put "$DEBUGFS/klpt_tracer/post_handler" 1
	LINES_LIKE='*function*' assert_refused EBUSY "*for function 'klpt_one' (-16)" \
		klpt_patch bulk=999 funcs=klpt_target:klpt_one

	put "$DEBUGFS/klpt_tracer/post_handler" 0
	load_patch klpt_patch bulk=999 funcs=klpt_target:klpt_one
	assert_file /sys/module/klpt_bulk/parameters/patched 999
	assert_runs one klpt_patch
}

run_cases
