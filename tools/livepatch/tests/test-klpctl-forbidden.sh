#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl's list of the functions that no patch may replace must match the core's.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/../../../tests/host/lib.sh"

# names FILE ARRAYS: the strings in the arrays whose names end in that pattern.
names() { sed -n "/$2\[\] = {/,/^};/p" "$TOP/$1" | grep -o '"[^"]*"' | sort; }

case_the_two_lists_agree() {
	names kernel/livepatch/arch.c _points >"$tmp/core"
	grep -q cpu_startup_entry "$tmp/core"
	names tools/livepatch/base/forbidden.c forbidden | diff "$tmp/core" -
}

run_cases
