# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Helpers for the tests of shadow variables; see test_modules/klpt_shadow.c.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

SHADOW=$DEBUGFS/klpt_shadow

set_up_all() { load klpt_shadow; }

# shadow CALL [context=|first=|count=|id=|value=]... -- FOUND VALUE CTORS DTORS
#
# Call klp_shadow_CALL() on "count" objects. Assert how many of the calls returned a variable,
# the value in the last such variable, and how many constructors and destructors ran.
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

# Allocate 16 variables, and have interrupts and NMIs look them up until the case ends.
start_irq_lookups() {
	shadow alloc count=16 -- 16 1 16 0
	defer put "$SHADOW/watch" 0
	put "$SHADOW/watch" 16
	put "$SHADOW/irq_lookups" 0
	put "$SHADOW/nmi_lookups" 0
}

# Interrupts and NMIs have made look-ups, and each found its variable.
assert_irq_lookups_passed() {
	assert_file "$SHADOW/irq_lookups" '[1-9]*'
	! has_config X86_LOCAL_APIC || assert_file "$SHADOW/nmi_lookups" '[1-9]*'
	assert_file "$SHADOW/errors" 0
}
