#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The stack check gives the right result on stacks that are easy to misread: recursion,
# exceptions, return addresses that tracers have replaced, and frames with no unwind data (the
# "blind" scenarios).

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_a_function_whose_last_instruction_is_a_call() {
	local size

	# Take the function's size from nm, since the size in a stack trace includes padding.
	size=$(nm -S test_modules/klpt_hazard.ko | awk '$4 == "klpt_last_call" { print $2 }')
	load_hazard
	park_kthread last_call
	# On powerpc a call is never last: an instruction to restore the TOC follows it.
	on_arch powerpc64le || assert_stack "$(printf 'klpt_last_call+%#x/' $((16#$size)))"
	load klpt_patch funcs=klpt_hazard:klpt_last_call
	assert_blocks_until_released klpt_patch in_function klpt_last_call klpt_hazard
}

case_a_recursive_function() {
	load_hazard
	park_kthread recurse
	load klpt_patch funcs=klpt_hazard:klpt_recurse
	wait_for has_waited klpt_patch 200
	run_to_next_park
	assert_stack 'klpt_recurse+*klpt_recurse+'
	assert_blocks klpt_patch in_function klpt_recurse klpt_hazard
	run_to_next_park
	assert_report old
	assert_blocks_until_released klpt_patch in_function klpt_recurse klpt_hazard
}

case_a_page_fault_inside_a_function() {
	load_hazard
	park_user_task fault
	load klpt_patch funcs=klpt_hazard:klpt_fault
	# Only x86-64's unwinder reports a stack with an exception frame as reliable.
	if on_arch x86_64; then
		assert_stack $'asm_exc_page_fault+*\n\[<*>\] klpt_fault+'
		assert_blocks_until_released klpt_patch in_function klpt_fault klpt_hazard
	else
		assert_blocks_until_released klpt_patch '@(in_function|unreliable_stack)'
	fi
	assert_report old
}

# On powerpc a replacement returns through a trampoline, which must not hide its caller.
assert_caller_of_replacement_blocks() {
	load_patch klpt_patch2 "funcs=$PLAIN"
	park_kthread hold_callee
	load_patch klpt_patch3 "funcs=$OTHER"
	load klpt_patch funcs=klpt_hazard:klpt_caller
	assert_blocks_until_released klpt_patch in_function klpt_caller klpt_hazard
	assert_report klpt_patch2
}

case_the_caller_of_a_replacement() {
	load_hazard
	assert_caller_of_replacement_blocks
}

case_the_caller_of_a_replacement_under_the_graph_tracer() {
	load_hazard
	defer put "$TRACING/set_ftrace_filter" ''
	put "$TRACING/set_ftrace_filter" 'klpt_park klpt_plain klpt_caller'
	override "$TRACING/current_tracer" function_graph
	assert_caller_of_replacement_blocks
}

# assert_blocks_with_hooked_returns GLOB: a task blocks just the transitions that it should,
# although a tracer has replaced the return addresses of klpt_park() and klpt_plain(). The
# tracer must log GLOB once the task is released, which proves that it had done so.
assert_blocks_with_hooked_returns() {
	park_kthread hold
	refute traced "$1"
	load_patch klpt_patch2 "funcs=$OTHER"
	load klpt_patch "funcs=$PLAIN"
	assert_blocks_until_released klpt_patch in_function klpt_plain klpt_hazard
	assert traced "$1"

	park_kthread hold
	start_disabling klpt_patch
	assert_blocks_until_released klpt_patch in_function klpt_new klpt_patch
}

case_a_return_address_replaced_by_a_kretprobe() {
	load_hazard
	: >"$TRACING/trace"
	add_kretprobe klpt_hazard:klpt_park
	add_kretprobe klpt_hazard:klpt_plain
	override "$TRACING/events/klpt/enable" 1
	if on_arch powerpc64le s390x; then
		# These architectures' unwinders may report a kretprobe's frame as unreliable.
		park_kthread hold
		load klpt_patch "funcs=$PLAIN"
		assert_blocks klpt_patch '@(in_function|unreliable_stack)'
		end_scenarios
		wait_settled klpt_patch
	else
		assert_blocks_with_hooked_returns '(klpt_plain+* <- klpt_park)'
	fi
}

case_a_return_address_replaced_by_the_graph_tracer() {
	load_hazard
	defer put "$TRACING/set_ftrace_filter" ''
	put "$TRACING/set_ftrace_filter" 'klpt_park klpt_park_as klpt_plain'
	override "$TRACING/options/funcgraph-tail" 1
	override "$TRACING/current_tracer" function_graph
	assert_blocks_with_hooked_returns '} /\* klpt_plain'
}

case_a_stack_that_cannot_be_unwound_always_blocks() {
	load_hazard
	park_kthread blind
	load klpt_patch "funcs=$PLAIN"
	put "$PATCH/signal" 1
	wait_for has_waited klpt_patch 300
	assert_blocks_until_released klpt_patch unreliable_stack

	park_kthread blind
	start_disabling klpt_patch
	assert_blocks_until_released klpt_patch unreliable_stack
}

case_nor_does_such_a_stack_pin_a_patch_that_it_never_ran() {
	load_hazard
	park_kthread blind
	load klpt_patch3 "funcs=$PLAIN"
	assert_blocks klpt_patch3 unreliable_stack
	unload_patch klpt_patch3
	assert is_parked "$TASK"
}

# assert_unreliable_stack_pins [FUNCTION]: a task enters a disabled, kept patch through a
# pointer, and parks where its stack cannot be unwound. It must pin the module, also with a
# kretprobe on FUNCTION.
assert_unreliable_stack_pins() {
	load_hazard
	load_patch klpt_marked
	put "$KLP/klpt_marked/keep" 1
	disable_patch klpt_marked
	REPLY=$(awk '$3 == "fix_plain" { print $1 }' /proc/kallsyms)
	put "$HAZARD/address" "0x$REPLY"
	park_kthread visit_blind
	if [[ ${1-} ]]; then
		add_kretprobe "klpt_hazard:$1"
		override "$TRACING/events/klpt/enable" 1
	fi
	run_to_next_park
	put "$KLP/klpt_marked/keep" 0
	background rmmod klpt_marked
	defer end_scenarios
	wait_for file_is "$KLP_PARAMS/pinned" \
		"patch=klpt_marked pid=$TASK *reason=unreliable_stack *"
	run_to_next_park
	assert_report klpt_marked
	wait_for file_is "$KLP_PARAMS/pinned" ''
	wait_for eval '! is_loaded klpt_marked'
}

case_such_a_stack_keeps_a_module_that_it_returns_to() { assert_unreliable_stack_pins; }

case_even_if_a_kretprobe_has_taken_the_return_address() {
	assert_unreliable_stack_pins klpt_above_blind
}

case_a_worker_that_cannot_unwind_itself_pins_nothing() {
	load_hazard
	load_patch klpt_fix "wrap=$(work_caller)" blind=1
	load_patch klpt_patch funcs=klpt_hazard:klpt_split
	unload_patch klpt_patch
}

case_a_sleeping_thread_switches_only_if_the_kernel_has_reliable_stacks() {
	load klpt_hazard
	defer end_scenarios
	override "$KLP_PARAMS/signal_ms" 100
	park_kthread outside
	load klpt_patch "funcs=$PLAIN"
	if has_config HAVE_RELIABLE_STACKTRACE; then
		wait_settled klpt_patch
	else
		wait_for has_waited klpt_patch 1000
		assert_file "/proc/$TASK/patch_state" 0
		assert_file "$PATCH/blockers" '*reason=unreliable_stack*'
	fi
}

run_cases
