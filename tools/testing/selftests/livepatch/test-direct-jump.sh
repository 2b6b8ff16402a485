#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patched function's entry jumps straight to the new code, unless it is in transition, is
# traced, or the direct jump is turned off. The old code never runs while that instruction is
# rewritten.

# shellcheck source=tools/testing/selftests/livepatch/lib-tracers.sh
. "$(dirname "$0")/lib-tracers.sh"

# klpt_one() is patched too, so that "block" holds a transition open.
FUNCS=funcs=vmlinux:$FUNC,klpt_target:klpt_one

set_up_all() {
	on_arch x86_64 aarch64 || skip "$HOSTTYPE has no direct jump"
	need_config FUNCTION_GRAPH_TRACER KPROBE_EVENTS
	set_up_tracers
}

case_the_jump_is_on_unless_it_was_turned_off() {
	local want=true

	has_config LIVEPATCH_DIRECT_JUMP || want=false
	[[ $CMDLINE != *livepatch.direct_jump=[0nN]* ]] || want=false
	assert_eq "$JUMPS" $want
	note "direct jump: $JUMPS"
}

case_the_site_calls_the_handler_during_a_transition_only() {
	assert_site unused
	block
	load klpt_patch $FUNCS
	assert_site shared
	end_job
	wait_settled klpt_patch
	assert_site patched
	assert_cmdline klpt_patch

	block
	put "$KLP/klpt_patch/enabled" 0
	assert_site shared
	assert_cmdline old
	put "$KLP/klpt_patch/enabled" 1
	wait_settled klpt_patch
	assert_site patched
	assert_cmdline klpt_patch

	end_job
	unload_patch klpt_patch
	assert_site unused
}

case_the_jump_follows_the_top_of_the_stack() {
	load_patch klpt_patch $FUNCS
	load_patch klpt_patch2 $FUNCS
	assert_site patched klpt_patch2
	load_patch klpt_patch3 $FUNCS
	unload_patch klpt_patch2
	assert_site patched klpt_patch3
	unload_patch klpt_patch3
	assert_site patched klpt_patch
	load_patch klpt_patch2 $FUNCS replace=1
	assert_site patched klpt_patch2
	assert_cmdline klpt_patch2
}

case_a_transition_of_other_functions_leaves_the_jump() {
	load_patch klpt_patch funcs=vmlinux:$FUNC
	block
	load klpt_patch2 funcs=klpt_target:klpt_one
	assert_site patched
	assert_blocked klpt_patch2
}

case_a_tracer_that_leaves_during_a_transition_brings_no_jump() {
	load_patch klpt_patch $FUNCS
	attach kprobe
	block
	put "$KLP/klpt_patch/enabled" 0
	detach kprobe
	assert_site shared
	assert_cmdline old
}

case_a_target_that_comes_later_gets_the_jump() {
	load_patch klpt_patch funcs=klpt_target2:klpt_one
	load klpt_target2
	assert_runs one klpt_patch klpt_target2
	assert_file "$TRACING/enabled_functions" 'klpt_one *'
	if $JUMPS; then
		assert_like "$REPLY" "*jump-->klpt_new+0x$PAD*"
	else
		assert_like "$REPLY" '!(*jump-->*)'
	fi
}

mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" 'hammer_with function function_graph kprobe kretprobe'
