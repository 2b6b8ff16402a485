# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the tests of shadow variables share; see test_modules/klpt_shadow.c.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

SHADOW=$DEBUGFS/klpt_shadow

set_up_all() { load klpt_shadow; }

# shadow CALL [context=|first=|count=|id=|value=]... -- FOUND VALUE CTORS DTORS
shadow() {
	local call=$1 context=task first=0 count=1 id=1 value=1

	while shift && [[ $1 != -- ]]; do
		local "$1"
	done
	[[ $call != *alloc ]] || defer put "$SHADOW/call" "free_all task 0 1 $id 0"
	put "$SHADOW/call" "$call $context $first $count $id $value"
	assert_file "$SHADOW/result" "found=$2 value=$3 ctors=$4 dtors=$5"
	assert_file "$SHADOW/errors" 0
}

# Until the case ends, interrupts and NMIs check that some variables are always found.
start_irq_lookups() {
	shadow alloc count=16 -- 16 1 16 0
	defer put "$SHADOW/watch" 0
	put "$SHADOW/watch" 16
	put "$SHADOW/irq_lookups" 0
	put "$SHADOW/nmi_lookups" 0
}

assert_irq_lookups_passed() {
	assert_file "$SHADOW/irq_lookups" '[1-9]*'
	! has_config X86_LOCAL_APIC || assert_file "$SHADOW/nmi_lookups" '[1-9]*'
	assert_file "$SHADOW/errors" 0
}
