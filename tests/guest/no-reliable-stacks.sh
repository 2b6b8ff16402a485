#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Without reliable stacks a sleeping kernel thread never switches, so no
# transition ends by itself and the other tests cannot run. The other routes
# still work. This leaves a forced patch behind, and needs a boot of its own.

# shellcheck source=/dev/null
. "$KDIR/source/tools/testing/selftests/kselftest/ktap_helpers.sh"

patch=/sys/kernel/livepatch/livepatch_fix
trace=/sys/kernel/tracing/trace

# await PATTERN FILE
await() {
	local end=$((SECONDS + 60))

	until grep -qE "$1" "$2"; do
		((SECONDS < end)) || return
		sleep 0.1
	done
}

# check TITLE COMMAND...
check() { if "${@:2}"; then ktap_test_pass "$1"; else ktap_test_fail "$1"; fi; }

has_no_line() { ! grep -E "$1" "$2"; }

ktap_print_header
ktap_set_plan 12

echo 0 >/sys/module/livepatch/parameters/signal_ms
echo 1 >/sys/kernel/tracing/events/livepatch/livepatch_task_switch/enable
sleep inf &
sleeper=$!
await '\(sleep\) S' "/proc/$sleeper/stat" || ktap_exit_fail_msg "the sleeper does not sleep"
insmod "$SAMPLES/livepatch_fix.ko" || ktap_exit_fail_msg "the patch does not load"
echo 1 >$patch/keep

check "a user task switches as it leaves the kernel" await "pid=$$ .*route=kernel_exit" $trace
check "the new code runs" await 'live fix' /proc/version
check "an idle task switches in the idle loop" await 'pid=0 cpu=1 route=idle' $trace
check "sleepers block, with the reason" await reason=unreliable_stack $patch/blockers
check "a sleeping user task stays behind" grep -qx 0 "/proc/$sleeper/patch_state"
echo 1 >$patch/signal
check "the fake signal moves it" await '^1$' "/proc/$sleeper/patch_state"
check "no stack was trusted" has_no_line 'route=(stack|entry|cond_resched)' $trace
check "the transition stays open" grep -qx 1 $patch/transition
kill "$sleeper"

echo 1 >$patch/force
check "force ends it" await forced $patch/outcome
check "the patch stays in force" await 'live fix' /proc/version
echo 0 >$patch/enabled
check "the old code runs again" await '#' /proc/version
echo 1 >$patch/force
echo 0 >$patch/keep
check "forced sleepers pin the module" \
	await 'livepatch_fix .*reason=unreliable_stack' /sys/module/livepatch/parameters/pinned
ktap_finished
