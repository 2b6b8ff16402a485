#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The hash table of shadow variables grows to hold a million and shrinks again, while interrupts
# and NMIs look variables up. This does not run on the debug kernel, whose checkers need too
# much memory for each variable.
# kernels: main

# shellcheck source=tools/testing/selftests/livepatch/lib-shadow.sh
. "$(dirname "$0")/lib-shadow.sh"

N=1000000
# The table's least size, at one pointer for every two variables. With 4 KiB pages it comes from
# vmalloc, so it shows in VmallocUsed.
TABLE_KB=$((N * 4 / 1024))

vmalloc_kb() {
	slurp /proc/meminfo
	[[ $REPLY =~ VmallocUsed:\ *([0-9]+) ]]
	REPLY=${BASH_REMATCH[1]}
}

table_is_large() { vmalloc_kb && ((REPLY - BEFORE >= TABLE_KB)); }
table_is_small() { vmalloc_kb && ((REPLY - BEFORE < TABLE_KB / 4)); }

case_the_table_grows_to_a_million_and_shrinks_under_interrupts_and_nmis() {
	start_irq_lookups
	vmalloc_kb
	BEFORE=$REPLY
	shadow alloc count=$N id=2 value=9 -- $N 9 $N 0
	! has_small_pages || wait_for table_is_large
	shadow get count=$((N + 1)) id=2 -- $N 9 0 0
	shadow free count=$((N / 10)) id=2 -- 0 0 0 $((N / 10))
	shadow free_all id=2 -- 0 0 0 $((N - N / 10))
	wait_for table_is_small
	assert_irq_lookups_passed
}

run_cases
