#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patch shares its function with the function and graph tracers and with kprobes.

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

case_a_post_handler_keeps_a_patch_out() {
	defer put "$WATCHER/post_handler" 0
	put "$WATCHER/post_handler" 1
	expect_errno EBUSY load klpt_patch funcs=vmlinux:$FUNC
	assert_log "livepatch: patch 'klpt_patch': object 'vmlinux': function '$FUNC': *kprobe*"
	put "$WATCHER/post_hits" 0
	assert_cmdline old
	assert_file "$WATCHER/post_hits" 1
	put "$WATCHER/post_handler" 0
	load_patch klpt_patch funcs=vmlinux:$FUNC
	assert_cmdline klpt_patch
}

case_a_patch_keeps_a_post_handler_out() {
	load_patch klpt_patch funcs=vmlinux:$FUNC
	defer put "$WATCHER/post_handler" 0
	log_mark
	expect_errno EBUSY put "$WATCHER/post_handler" 1
	assert_log "*$FUNC is held by a livepatch*"
	assert_site patched
	assert_cmdline klpt_patch
	unload_patch klpt_patch
	put "$WATCHER/post_handler" 1
}

case_ftrace_cannot_be_turned_off_while_anything_is_patched() {
	defer put $FTRACE_ENABLED 1
	load_patch klpt_patch funcs=vmlinux:$FUNC
	expect_errno EBUSY put $FTRACE_ENABLED 0
	assert_file $FTRACE_ENABLED 1
	assert_cmdline klpt_patch
	unload_patch klpt_patch
	put $FTRACE_ENABLED 0
}

case_nothing_is_patched_while_ftrace_is_off() {
	override $FTRACE_ENABLED 0
	expect_errno EBUSY load klpt_patch funcs=vmlinux:$FUNC
	assert_log "livepatch: *'$FUNC'*"
	assert_log "livepatch: *'vmlinux'*"
	assert_log "livepatch: failed*'klpt_patch'*"
	assert is_gone klpt_patch
	assert_site unused
	put $FTRACE_ENABLED 1
	assert_cmdline old
	load_patch klpt_patch funcs=vmlinux:$FUNC
	assert_cmdline klpt_patch
}

case_a_target_does_not_load_unpatched_while_ftrace_is_off() {
	load_patch klpt_patch funcs=klpt_target2:klpt_one
	override $FTRACE_ENABLED 0
	expect_errno EBUSY load klpt_target2
	put $FTRACE_ENABLED 1
	load klpt_target2
	assert_runs one klpt_patch klpt_target2
}

# ftrace stops calling its callbacks at some depth, but must not stop redirecting.
case_calls_from_nested_ftrace_callbacks_run_the_new_code() {
	load_patch klpt_patch funcs=vmlinux:$FUNC
	put "$WATCHER/old_calls" 0
	assert_file "$WATCHER/nested" '[2-7]'
	assert_file "$WATCHER/old_calls" 0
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

mapfile -t cases < <(compgen -A function case_)
run_cases "${cases[@]}" {every_order_with,every_order_beside_another_patch_with,\
a_replace_releases_just_the_traced_function_with}\ {function,function_graph,kprobe,kretprobe}
