#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A function can be patched and traced at once, by the function tracer, the graph tracer and
# kprobes. A conflict with a post_handler, or with ftrace being off, is refused with its cause.

# shellcheck source=tools/testing/selftests/livepatch/lib-tracers.sh
. "$(dirname "$0")/lib-tracers.sh"

FTRACE_ENABLED=/proc/sys/kernel/ftrace_enabled

set_up_all() {
	need_config FUNCTION_GRAPH_TRACER KPROBE_EVENTS KPROBES_ON_FTRACE
	set_up_tracers
}

case_three_tracers_at_once() {
	local tracer

	load_patch klpt_patch funcs=vmlinux:$FUNC
	for tracer in function kprobe kretprobe; do
		attach $tracer
	done
	for tracer in function kprobe kretprobe; do
		assert_traced $tracer klpt_patch
		detach $tracer
	done
	assert_site patched
}

# assert_refusal_log CAUSE: stock's selftests compare every log line that has "livepatch:", so
# those lines must be as in stock, and the cause is logged with ftrace's prefix.
assert_refusal_log() {
	local patch="'klpt_patch'"

	assert_log "ftrace: $1"
	assert_log_is '*livepatch:!(*taint*)' "livepatch: enabling patch $patch" \
		"livepatch: $patch: initializing patching transition" \
		"livepatch: failed to register ftrace handler for function '$FUNC' (-16)" \
		"livepatch: failed to patch object 'vmlinux'" \
		"livepatch: failed to enable patch $patch" \
		"livepatch: $patch: canceling patching transition, going to unpatch" \
		"livepatch: $patch: completing unpatching transition" \
		"livepatch: $patch: unpatching complete"
}

enable_debug_messages() {
	need_config DYNAMIC_DEBUG
	defer put "$DEBUGFS/dynamic_debug/control" 'file kernel/livepatch/* -p'
	put "$DEBUGFS/dynamic_debug/control" 'file kernel/livepatch/* +p'
}

# A kprobe with a post_handler sets ftrace's IPMODIFY flag, as the core does. ftrace allows only
# one such user on a function.
case_a_post_handler_keeps_a_patch_out() {
	enable_debug_messages
	defer put "$TRACER_DIR/post_handler" 0
	put "$TRACER_DIR/post_handler" 1
	expect_errno EBUSY load klpt_patch funcs=klpt_target:klpt_one,vmlinux:$FUNC
	assert_refusal_log "$FUNC is held by kprobe*"
	put "$TRACER_DIR/post_hits" 0
	assert_cmdline old
	assert_file "$TRACER_DIR/post_hits" 1
	put "$TRACER_DIR/post_handler" 0
	load_patch klpt_patch funcs=vmlinux:$FUNC
	assert_cmdline klpt_patch
}

case_a_patch_keeps_a_post_handler_out() {
	load_patch klpt_patch funcs=vmlinux:$FUNC
	defer put "$TRACER_DIR/post_handler" 0
	log_mark
	expect_errno EBUSY put "$TRACER_DIR/post_handler" 1
	assert_log "*$FUNC is held by a livepatch*"
	assert_site patched
	assert_cmdline klpt_patch
	unload_patch klpt_patch
	put "$TRACER_DIR/post_handler" 1
}

# assert_kprobe_wins kprobe|patch|other...: a kprobe that redirects the call wins over the
# patch, in whichever order they came. The order matters because ftrace calls its newest user
# first, and the core registers with ftrace when it patches its first function.
assert_kprobe_wins() {
	local step

	defer put "$TRACER_DIR/divert" 0
	for step; do
		case $step in
		kprobe) put "$TRACER_DIR/divert" 1 ;;
		patch) load_patch klpt_patch funcs=vmlinux:$FUNC ;;
		other) load_patch klpt_patch2 funcs=klpt_target:klpt_one ;;
		esac
	done
	assert_cmdline kprobe
	put "$TRACER_DIR/divert" 0
	assert_cmdline klpt_patch
}

case_a_kprobe_that_diverts_a_call_wins_over_an_earlier_patch() { assert_kprobe_wins patch kprobe; }
case_a_kprobe_that_diverts_a_call_wins_over_a_later_patch() { assert_kprobe_wins kprobe patch; }

case_a_kprobe_that_diverts_a_call_wins_among_other_patches() {
	assert_kprobe_wins other kprobe patch
}

case_ftrace_cannot_be_turned_off_while_anything_is_patched() {
	need_ftrace_switch
	defer put $FTRACE_ENABLED 1
	load_patch klpt_patch funcs=vmlinux:$FUNC
	expect_errno EBUSY put $FTRACE_ENABLED 0
	assert_file $FTRACE_ENABLED 1
	assert_cmdline klpt_patch
	unload_patch klpt_patch
	put $FTRACE_ENABLED 0
}

case_nothing_is_patched_while_ftrace_is_off() {
	need_ftrace_switch
	enable_debug_messages
	override $FTRACE_ENABLED 0
	expect_errno EBUSY load klpt_patch funcs=vmlinux:$FUNC
	assert_refusal_log 'kernel.ftrace_enabled is 0*'
	assert is_gone klpt_patch
	assert_site unused
	put $FTRACE_ENABLED 1
	assert_cmdline old
	load_patch klpt_patch funcs=vmlinux:$FUNC
	assert_cmdline klpt_patch
}

case_a_target_does_not_load_unpatched_while_ftrace_is_off() {
	need_ftrace_switch
	load_patch klpt_patch funcs=klpt_target2:klpt_one
	override $FTRACE_ENABLED 0
	expect_errno EBUSY load klpt_target2
	put $FTRACE_ENABLED 1
	load klpt_target2
	assert_runs one klpt_patch klpt_target2
}

# ftrace's recursion protection stops calling callbacks at some depth. Calls at that depth must
# still be redirected.
case_calls_from_nested_ftrace_callbacks_run_the_new_code() {
	load_patch klpt_patch funcs=vmlinux:$FUNC
	put "$TRACER_DIR/old_calls" 0
	# A depth below klpt_tracer's MAX_DEPTH (8) shows that ftrace ended the nesting.
	assert_file "$TRACER_DIR/nested" '[2-7]'
	assert_file "$TRACER_DIR/old_calls" 0
}

case_a_traced_target_goes_while_patched() {
	load klpt_target2
	load_patch klpt_patch funcs=klpt_target2:klpt_one,vmlinux:$FUNC
	defer put "$TRACING/set_ftrace_filter" $FUNC
	echo klpt_one:mod:klpt_target2 >>"$TRACING/set_ftrace_filter"
	attach function
	assert_runs one klpt_patch klpt_target2
	assert traced 'klpt_one <-'
	unload klpt_target2
	load klpt_target2
	assert_runs one klpt_patch klpt_target2
	assert_traced function klpt_patch
}

# Run the cases above, and three from lib-tracers.sh with each of four tracers as the argument.
mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" {every_order_with,every_order_beside_another_patch_with,\
a_replace_releases_just_the_traced_function_with}\ {function,function_graph,kprobe,kretprobe}
