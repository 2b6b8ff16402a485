#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The members of the structures in <linux/livepatch.h> that a patch may read follow the patch's
# state, and the core does not use a patch's tables after its exit function.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

MEMBERS=/sys/module/klpt_members/parameters/members

# assert_members ENABLED FORCED TRANSITION loaded|absent
assert_members() {
	local names='cmdline_proc_show klpt_one klpt_two' mod=none on=0 one='' two='' IFS=$'\n' want

	if [[ $4 == loaded ]]; then
		mod=klpt_target on=1
		one=' at=klpt_one [klpt_target] sizes=1' two=' at=klpt_two [klpt_target] sizes=1'
	fi
	want=(
		"patch enabled=$1 forced=$2 state=1 reliable=$RELIABLE pending=0"
		'object vmlinux mod=none dynamic=0 patched=1 owed=1'
		"func cmdline_proc_show,0 nop=0 patched=1 transition=$3 at=cmdline_proc_show sizes=1"
		"object klpt_target mod=$mod dynamic=0 patched=$on owed=$on"
		"func klpt_one,0 nop=0 patched=$on transition=$3$one"
		"func klpt_two,1 nop=0 patched=$on transition=$3$two"
		"static: $names" "safe: $names"
	)
	slurp $MEMBERS
	assert_eq "$REPLY" "${want[*]}" "what the patch reads"
}

set_up_all() {
	RELIABLE=0
	! has_config HAVE_RELIABLE_STACKTRACE || RELIABLE=1
}

case_members_follow_a_target_that_comes_and_goes() {
	load_patch klpt_members
	assert_file /proc/cmdline klpt_members
	assert_members 1 0 0 absent
	load klpt_target
	assert_runs two klpt_members
	assert_members 1 0 0 loaded
	unload klpt_target
	assert_members 1 0 0 absent
}

case_members_follow_transitions() {
	load klpt_target
	block
	load klpt_members
	assert_members 1 0 1 loaded
	put "$KLP/klpt_members/force" 1
	wait_settled klpt_members
	assert_members 1 1 0 loaded

	end_job
	block
	put "$KLP/klpt_members/enabled" 0
	assert_members 0 1 1 loaded
	end_job
	wait_for is_gone klpt_members
	assert_file $MEMBERS 'patch enabled=0 *'
	assert_like "$REPLY" '!(*patched=1*|*transition=1*|*owed=1*)'
}

# If the core reads the tables after the exit function has freed them, KASAN reports it.
case_tables_are_freed_while_a_sysfs_file_is_still_open() {
	local fd

	load klpt_target
	load_patch klpt_patch funcs=klpt_target:klpt_one,vmlinux:cmdline_proc_show
	exec {fd}<"$KLP/klpt_patch/klpt_target/patched"
	unload_patch klpt_patch
	refute read -ru "$fd" _ 2>/dev/null
	exec {fd}<&-
	unload klpt_target
	load klpt_target
	assert_runs one old
}

case_the_tables_of_a_replaced_patch_are_freed_while_its_functions_stay_patched() {
	load klpt_target
	load_patch klpt_patch funcs=klpt_target:klpt_one,klpt_target:klpt_two
	load_patch klpt_patch2 funcs=klpt_target:klpt_one replace=1
	unload klpt_patch
	block
	put "$KLP/klpt_patch2/enabled" 0
	assert_blocked klpt_patch2
	unload klpt_target
	unload klpt_patch2
}

# Without PREEMPT_DYNAMIC, cond_resched() inlines references to these two symbols, so modules
# that are not GPL need them too.
case_what_cond_resched_inlines_is_exported_to_all() {
	local name first end

	address_of __start___ksymtab
	first=$REPLY
	address_of __stop___ksymtab
	end=$REPLY
	for name in __klp_sched_try_switch klp_sched_try_switch_key; do
		address_of "__ksymtab_$name"
		((first <= REPLY && REPLY < end)) || fail "$name is for GPL modules only"
	done
}

run_cases
