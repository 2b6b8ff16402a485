#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patch's sysfs files have the documented layout, modes and values, and invalid writes to them
# change nothing.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/lib.sh"

DIR=$KLP/klpt_patch
ONE=klpt_target:klpt_one

set_up_all() { load klpt_target; }

# assert_files DIRECTORY NAME=GLOB...
assert_files() {
	local pair

	for pair in "${@:2}"; do
		assert_file "$1/${pair%%=*}" "${pair#*=}"
	done
}

case_the_tree_has_one_directory_for_each_patch_object_and_function() {
	load_patch klpt_patch funcs=vmlinux:cmdline_proc_show,$ONE:1,klpt_odd:klpt_twin:2
	assert_eq "$(cd "$KLP" && echo *)" klpt_patch
	assert_eq "$(cd "$DIR" && echo */)" 'klpt_odd/ klpt_target/ vmlinux/'
	assert_eq "$(cd "$DIR" && echo */*/)" \
		'klpt_odd/klpt_twin,2/ klpt_target/klpt_one,1/ vmlinux/cmdline_proc_show,1/'
	assert_files "$DIR" vmlinux/patched=1 klpt_target/patched=1 klpt_odd/patched=0
	assert_eq "$(cd "$DIR" && stat -c %n=%a enabled transition force replace stack_order \
		vmlinux/patched blockers signal)" "$(printf '%s\n' enabled=644 transition=444 \
		force=200 replace=444 stack_order=444 vmlinux/patched=444 blockers=400 signal=200)"
	disable_patch klpt_patch
	wait_for is_gone klpt_patch
}

case_the_files_follow_a_transition_in_each_direction() {
	block
	assert_file "/proc/$JOB/patch_state" -1
	load klpt_patch funcs=$ONE
	assert_blocked klpt_patch
	assert_files "$DIR" enabled=1 transition=1 replace=0 stack_order=1 outcome=none
	assert_files /proc "$JOB/patch_state=0" self/patch_state=1 1/patch_state=1
	put "$DEBUGFS/klpt_target/leave" 1
	wait_settled klpt_patch
	assert_files "$DIR" enabled=1 transition=0 outcome=completed pending=0 transition_ms=0
	assert_files /proc "$JOB/patch_state=-1" self/patch_state=-1

	end_job
	block
	put "$DIR/enabled" 0
	assert_blocked klpt_patch
	assert_files "$DIR" enabled=0 transition=1 klpt_target/patched=1
	assert_files /proc "$JOB/patch_state=1" self/patch_state=0 1/patch_state=0
	put "$DIR/enabled" 1
	wait_settled klpt_patch
	assert_files "$DIR" enabled=1 outcome=reversed
	assert_files /proc "$JOB/patch_state=-1" self/patch_state=-1
}

case_replace_and_stack_order() {
	load_patch klpt_patch funcs=$ONE replace=1
	load_patch klpt_patch2 funcs=$ONE
	assert_files "$DIR" replace=1 stack_order=1
	assert_files "$KLP/klpt_patch2" replace=0 stack_order=2
}

case_enabled_takes_each_spelling_of_a_truth_value() {
	local pair

	load_patch klpt_patch funcs=$ONE
	put "$DIR/keep" 1
	for pair in n:y no:yes off:on false:true; do
		put "$DIR/enabled" "${pair%:*}"
		wait_settled klpt_patch
		assert_runs one old
		printf %s "${pair#*:}" >"$DIR/enabled"
		wait_settled klpt_patch
		assert_runs one klpt_patch
	done
}

# C programs pass sizeof, or a whole buffer; others write their language's words and line ends.
case_enabled_takes_what_real_programs_write() {
	local pair

	load_patch klpt_patch funcs=$ONE
	put "$DIR/keep" 1
	for pair in '0\0:1\0' '0\n\0:1\0junk' '0\r\n:1\r\n' '0 :1\n\n' False:True OFF:On f:T \
		disable:enable; do
		printf %b "${pair%:*}" >"$TMP/text"
		cat "$TMP/text" >"$DIR/enabled"
		wait_settled klpt_patch
		assert_runs one old
		printf %b "${pair#*:}" >"$TMP/text"
		cat "$TMP/text" >"$DIR/enabled"
		wait_settled klpt_patch
		assert_runs one klpt_patch
	done
	printf '250\0' >"$DIR/deadline_ms"
	assert_file "$DIR/deadline_ms" 250
}

# assert_refused FILE VALUE: the write fails with EINVAL, and logs one line.
assert_refused() {
	log_mark
	expect_errno EINVAL put "$DIR/$1" "$2"
	assert_log_is "livepatch: patch *" "livepatch: patch 'klpt_patch': ?*"
}

assert_junk_refused() {
	local file junk long

	printf -v long '%01000d' 0
	for file; do
		for junk in '' junk 2 -1 10 0x0 '0 1' nonsense offal %s%n $'\xff\e[2J' "$long"; do
			assert_refused "$file" "$junk"
		done
	done
}

case_junk_changes_nothing_in_a_settled_patch() {
	load_patch klpt_patch funcs=$ONE
	assert_junk_refused enabled force signal keep entry_switch
	assert_refused enabled 1
	assert_refused force 1
	assert_refused signal 1
	assert_refused deadline_ms junk
	assert_refused deadline_ms -1
	assert_refused deadline_ms 2147483648
	assert_files "$DIR" enabled=1 transition=0 keep=0 entry_switch=0 deadline_ms=0 \
		outcome=completed
	assert_runs one klpt_patch
}

case_junk_changes_nothing_in_an_open_transition() {
	block
	load klpt_patch funcs=$ONE,klpt_target:klpt_two
	assert_junk_refused enabled force
	assert_refused enabled 1
	put "$DIR/force" 0
	assert_blocked klpt_patch
	assert_file "$DIR/enabled" 1
	assert_runs ask 'task=old irq=old'
}

case_read_only_files_cannot_be_written() {
	local file

	load_patch klpt_patch funcs=$ONE
	for file in transition replace stack_order klpt_target/patched; do
		expect_errno EACCES put "$DIR/$file" 1
	done
}

run_cases
