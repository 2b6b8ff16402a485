#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Stacks that are easy to misread.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

case_a_function_whose_last_instruction_is_a_call() {
	local size

	# The size in a stack trace includes the padding.
	size=$(nm -S test_modules/klpt_hazard.ko | awk '$4 == "klpt_last_call" { print $2 }')
	stage
	act last_call
	# Its calls leave room to restore the TOC.
	on_arch powerpc64le || assert_stack "$(printf 'klpt_last_call+%#x/' $((16#$size)))"
	load klpt_patch funcs=klpt_hazard:klpt_last_call
	assert_holds_up klpt_patch in_function klpt_last_call klpt_hazard
}

case_a_recursive_function() {
	stage
	act recurse
	load klpt_patch funcs=klpt_hazard:klpt_recurse
	wait_for has_waited klpt_patch 200
	step
	assert_stack 'klpt_recurse+*klpt_recurse+'
	assert_blocks klpt_patch in_function klpt_recurse klpt_hazard
	step
	assert_report old
	assert_holds_up klpt_patch in_function klpt_recurse klpt_hazard
}

case_a_page_fault_inside_a_function() {
	stage
	act_as_user fault
	load klpt_patch funcs=klpt_hazard:klpt_fault
	# No other unwinder vouches for a stack that has an exception on it.
	if on_arch x86_64; then
		assert_stack $'asm_exc_page_fault+*\n\[<*>\] klpt_fault+'
		assert_holds_up klpt_patch in_function klpt_fault klpt_hazard
	else
		assert_holds_up klpt_patch '@(in_function|unreliable_stack)'
	fi
	assert_report old
}

# On powerpc, a replacement does not return straight to its caller.
caller_of_a_replacement() {
	load_patch klpt_patch2 "funcs=$PLAIN"
	act hold_callee
	load_patch klpt_patch3 "funcs=$OTHER"
	load klpt_patch funcs=klpt_hazard:klpt_caller
	assert_holds_up klpt_patch in_function klpt_caller klpt_hazard
	assert_report klpt_patch2
}

case_the_caller_of_a_replacement() {
	stage
	caller_of_a_replacement
}

case_the_caller_of_a_replacement_under_the_graph_tracer() {
	stage
	defer put "$TRACING/set_ftrace_filter" ''
	put "$TRACING/set_ftrace_filter" 'klpt_park klpt_plain klpt_caller'
	override "$TRACING/current_tracer" function_graph
	caller_of_a_replacement
}

# hidden_return GLOB: a tracer has hooked the returns from klpt_park() and klpt_plain(),
# and logs GLOB as the former returns.
hidden_return() {
	act hold
	refute traced "$1"
	load_patch klpt_patch2 "funcs=$OTHER"
	load klpt_patch "funcs=$PLAIN"
	assert_holds_up klpt_patch in_function klpt_plain klpt_hazard
	assert traced "$1"

	act hold
	start_disabling klpt_patch
	assert_holds_up klpt_patch in_function klpt_new klpt_patch
}

case_a_return_address_replaced_by_a_kretprobe() {
	stage
	: >"$TRACING/trace"
	add_kretprobe klpt_hazard:klpt_park
	add_kretprobe klpt_hazard:klpt_plain
	override "$TRACING/events/klpt/enable" 1
	if on_arch powerpc64le s390x; then
		# Their unwinders may give up there.
		act hold
		load klpt_patch "funcs=$PLAIN"
		assert_blocks klpt_patch '@(in_function|unreliable_stack)'
		end_scenes
		wait_settled klpt_patch
	else
		hidden_return '(klpt_plain+* <- klpt_park)'
	fi
}

case_a_return_address_replaced_by_the_graph_tracer() {
	stage
	defer put "$TRACING/set_ftrace_filter" ''
	put "$TRACING/set_ftrace_filter" 'klpt_park klpt_park_as klpt_plain'
	override "$TRACING/options/funcgraph-tail" 1
	override "$TRACING/current_tracer" function_graph
	hidden_return '} /\* klpt_plain'
}

case_a_stack_that_cannot_be_unwound_always_blocks() {
	stage
	act blind
	load klpt_patch "funcs=$PLAIN"
	put "$PATCH/signal" 1
	wait_for has_waited klpt_patch 300
	assert_holds_up klpt_patch unreliable_stack

	act blind
	start_disabling klpt_patch
	assert_holds_up klpt_patch unreliable_stack
}

case_nor_does_such_a_stack_pin_a_patch_that_it_never_ran() {
	stage
	act blind
	load klpt_patch3 "funcs=$PLAIN"
	assert_blocks klpt_patch3 unreliable_stack
	unload_patch klpt_patch3
	assert is_parked "$ACTOR"
}

# blind_visitor [KRETPROBE]: a task enters a kept patch by a pointer, and cannot be unwound.
blind_visitor() {
	stage
	load_patch klpt_marked
	put "$KLP/klpt_marked/keep" 1
	disable_patch klpt_marked
	REPLY=$(awk '$3 == "fix_plain" { print $1 }' /proc/kallsyms)
	put "$HAZARD/address" "0x$REPLY"
	act visit_blind
	if [[ ${1-} ]]; then
		add_kretprobe "klpt_hazard:$1"
		override "$TRACING/events/klpt/enable" 1
	fi
	step
	put "$KLP/klpt_marked/keep" 0
	background rmmod klpt_marked
	defer end_scenes
	wait_for file_is "$KLP_PARAMS/pinned" "patch=klpt_marked pid=$ACTOR *reason=unreliable_stack *"
	step
	assert_report klpt_marked
	wait_for file_is "$KLP_PARAMS/pinned" ''
	wait_for eval '! is_loaded klpt_marked'
}

case_such_a_stack_keeps_a_module_that_it_returns_to() { blind_visitor; }
case_even_if_a_kretprobe_has_taken_the_return_address() { blind_visitor klpt_above_blind; }

case_a_worker_that_cannot_unwind_itself_pins_nothing() {
	stage
	load_patch klpt_fix "wrap=$(work_caller)" blind=1
	load_patch klpt_patch funcs=klpt_hazard:klpt_split
	unload_patch klpt_patch
}

case_a_sleeping_thread_switches_only_if_the_kernel_has_reliable_stacks() {
	load klpt_hazard
	defer end_scenes
	override "$KLP_PARAMS/signal_ms" 100
	act outside
	load klpt_patch "funcs=$PLAIN"
	if has_config HAVE_RELIABLE_STACKTRACE; then
		wait_settled klpt_patch
	else
		wait_for has_waited klpt_patch 1000
		assert_file "/proc/$ACTOR/patch_state" 0
		assert_file "$PATCH/blockers" '*reason=unreliable_stack*'
	fi
}

run_cases
