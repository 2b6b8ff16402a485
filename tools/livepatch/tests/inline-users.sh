#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A kernel's debug information shows which readers of a header use a changed inline function.

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"

# Over a dozen units read this header. The function is empty, so the kernel has no code from it.
case_only_the_users_of_an_empty_inline_function_are_compiled() {
	local header=include/linux/time_namespace.h

	grep -q '^CONFIG_TIME_NS=y' "$kdir/.config" && false
	swap $header 'timens_add_boottime(struct timespec64 *ts) { }' \
		'timens_add_boottime(struct timespec64 *ts) { ts->tv_sec++; }'
	write_diff inline
	build 0 inline
	lists inline replaced vmlinux uptime_proc_show
	report inline '.units | length < 5'
}

run_cases
