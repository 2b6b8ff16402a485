#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The right version of each function runs as patches are enabled, stacked, replaced, reversed,
# forced and removed.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

ONE=klpt_target:klpt_one TWO=klpt_target:klpt_two THREE=klpt_target:klpt_three

set_up_all() { load klpt_target; }

# assert_three_run ONE TWO THREE: klpt_one(), klpt_two() and klpt_three() run these versions.
assert_three_run() {
	assert_runs one "$1"
	assert_runs two "$2"
	assert_runs three "$3"
}

case_a_patch_to_vmlinux_comes_and_goes() {
	local old

	slurp /proc/cmdline
	old=$REPLY
	load_patch klpt_patch funcs=vmlinux:cmdline_proc_show
	assert_file /proc/cmdline klpt_patch
	refute rmmod klpt_patch 2>/dev/null
	assert_file /proc/cmdline klpt_patch
	disable_patch klpt_patch
	slurp /proc/cmdline
	assert_eq "$REPLY" "$old"
	unload klpt_patch
	assert_file "$TRACING/enabled_functions" ''
}

case_sympos_picks_one_of_two_functions() {
	local ran=/sys/module/klpt_odd/parameters/ran

	load klpt_odd
	load_patch klpt_patch funcs=klpt_odd:klpt_twin:2
	assert_file $ran 'old klpt_patch old'
	load_patch klpt_patch2 funcs=klpt_odd:klpt_twin:1
	assert_file $ran 'klpt_patch2 klpt_patch old'
	load_patch klpt_patch3 funcs=klpt_odd:klpt_twin:1,klpt_odd:klpt_twin:2
	assert_file $ran 'klpt_patch3 klpt_patch3 old'
}

# The callback refuses the patch, so these unrelated functions are never redirected.
case_sympos_counts_vmlinux_symbols_in_kallsyms_order() {
	local twins pos

	mapfile -t twins < <(grep -m2 ' t type_show$' /proc/kallsyms)
	assert_eq "${#twins[@]}" 2 "the number of functions called type_show"
	for pos in 1 2; do
		expect_errno ENODEV load klpt_patch funcs=vmlinux:type_show:$pos callbacks=1 \
			refuse=vmlinux
		assert_log_is '* is at *' "klpt_patch: type_show is at $(printf %x "0x${twins[pos - 1]%% *}")"
	done
}

case_sympos_0_and_1_name_the_same_site() {
	load_patch klpt_patch funcs=$ONE:0
	load_patch klpt_patch2 funcs=$ONE:1
	assert_runs one klpt_patch2
	disable_patch klpt_patch2
	assert_runs one klpt_patch
}

# stack_unwinds N N N: disable the patches at these places of the stack, in this order.
stack_unwinds() {
	local names=([1]=klpt_patch klpt_patch2 klpt_patch3) n name order top

	load_patch klpt_patch funcs=$ONE,$TWO
	load_patch klpt_patch2 funcs=$ONE,$THREE
	load_patch klpt_patch3 funcs=$ONE
	assert_three_run klpt_patch3 klpt_patch klpt_patch2
	for n; do
		disable_patch "${names[n]}"
		unset 'names[n]'
		order=0 top=old
		for name in "${names[@]}"; do
			assert_file "$KLP/$name/stack_order" $((++order))
			top=$name
		done
		assert_three_run "$top" "${names[1]-old}" "${names[2]-old}"
	done
}

case_replace_retires_all_other_patches() {
	load_patch klpt_patch funcs=$ONE,$TWO
	load_patch klpt_patch2 funcs=$TWO,vmlinux:cmdline_proc_show
	load_patch klpt_patch3 funcs=$ONE,$THREE replace=1
	assert_three_run klpt_patch3 old klpt_patch3
	refute file_is /proc/cmdline 'klpt_*'
	assert_file "$KLP/klpt_patch3/stack_order" 1
	unload klpt_patch
	unload klpt_patch2

	load_patch klpt_patch funcs=$ONE
	assert_three_run klpt_patch old klpt_patch3
	disable_patch klpt_patch3
	assert_three_run klpt_patch old old
}

case_an_empty_cumulative_patch_restores_the_kernel() {
	load_patch klpt_patch funcs=$ONE,$TWO
	load_patch klpt_patch2 replace=1
	assert_three_run old old old
	unload klpt_patch
	assert_file "$TRACING/enabled_functions" ''
}

case_enabling_is_reversed() {
	block
	load klpt_patch funcs=$ONE,$TWO
	assert_blocked klpt_patch
	assert_three_run klpt_patch klpt_patch old
	# The job never left the old code, so it does not block the reversal.
	disable_patch klpt_patch
	assert_three_run old old old
	assert_runs ask 'task=old irq=old'
	unload klpt_patch
}

case_disabling_is_reversed() {
	load_patch klpt_patch funcs=$ONE,$TWO
	block
	put "$KLP/klpt_patch/enabled" 0
	assert_blocked klpt_patch
	assert_three_run old old old
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
	refute rmmod klpt_patch 2>/dev/null
	put "$KLP/klpt_patch/enabled" 1
	wait_settled klpt_patch
	assert_three_run klpt_patch klpt_patch old
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
}

case_replacing_is_reversed() {
	load_patch klpt_patch funcs=$ONE,$TWO
	block
	load klpt_patch2 funcs=$THREE replace=1
	assert_blocked klpt_patch2
	assert_three_run old old klpt_patch2
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
	refute rmmod klpt_patch 2>/dev/null
	unload_patch klpt_patch2
	assert_three_run klpt_patch klpt_patch old
	assert_file "$KLP/klpt_patch/enabled" 1
}

case_a_reversal_waits_for_tasks_in_the_new_code_and_is_reversed_again() {
	load klpt_target2
	block
	load klpt_patch funcs=$ONE,$TWO,klpt_target2:klpt_one,klpt_target2:klpt_two
	assert_blocked klpt_patch
	block klpt_target2
	put "$KLP/klpt_patch/enabled" 0
	assert_blocked klpt_patch
	assert_three_run old old old
	assert_runs ask 'task=klpt_patch irq=klpt_patch' klpt_target2

	put "$KLP/klpt_patch/enabled" 1
	end_job
	wait_settled klpt_patch
	assert_three_run klpt_patch klpt_patch old
}

case_one_transition_at_a_time() {
	load_patch klpt_patch funcs=$THREE
	block
	load klpt_patch2 funcs=$ONE
	log_mark
	expect_errno EBUSY load klpt_patch3 funcs=$TWO
	expect_errno EBUSY put "$KLP/klpt_patch/enabled" 0
	assert_log_is "livepatch: patch *" \
		"*'klpt_patch3'*'klpt_patch2'*" "*'klpt_patch'*'klpt_patch2'*"
	assert_blocked klpt_patch2
	assert_three_run klpt_patch2 old klpt_patch
	end_job
	wait_settled klpt_patch2
	load_patch klpt_patch3 funcs=$TWO
	assert_three_run klpt_patch2 klpt_patch3 klpt_patch
}

case_force_ends_a_blocked_enabling() {
	block
	load klpt_patch funcs=$ONE,$TWO
	assert_blocked klpt_patch
	assert_runs ask 'task=old irq=old'
	put "$KLP/klpt_patch/force" 1
	wait_settled klpt_patch
	assert_runs ask 'task=klpt_patch irq=klpt_patch'
}

case_force_ends_a_blocked_disabling_and_the_module_stays_while_its_code_may_run() {
	load_patch klpt_patch funcs=$ONE,$TWO
	block
	put "$KLP/klpt_patch/enabled" 0
	assert_blocked klpt_patch
	put "$KLP/klpt_patch/force" 1
	wait_for is_gone klpt_patch
	assert_runs ask 'task=old irq=old'
	refute rmmod klpt_patch 2>/dev/null
	end_job
	unload klpt_patch
}

case_a_thousand_functions_are_enabled_replaced_and_disabled() {
	local patched=/sys/module/klpt_bulk/parameters/patched

	load klpt_bulk
	load_patch klpt_patch bulk=1000
	assert_file $patched 1000
	load_patch klpt_patch2 bulk=500 replace=1
	assert_file $patched 500
	disable_patch klpt_patch2
	assert_file $patched 0
	assert_file "$TRACING/enabled_functions" ''
}

mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" 'stack_unwinds '{'1 2 3','1 3 2','2 1 3','2 3 1','3 1 2','3 2 1'}
