#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Changes that rename, move or redefine something, and changes that only the shipped code shows to
# be unsafe. They are made to the module in subject/.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build-subject.sh
. "$(dirname "$0")/lib-build-subject.sh"

is_final() { report "$1" "any(.findings[]; .id == \"$2\" and (.acceptable | not))"; }

prepare() {
	make_tree "$tool/tests/subject"
	above $main show <<<$'int __weak strong(void) { return 0; }\nextern int count;'
	start_of $main show <<<'	seq_printf(m, "strong %d, shared %d, ", strong(), count);'
	swap $lib 'static int count' 'int count'
	swap $lib 'result += 2;' 'result += 2 + 1000 * *program;'
	start_of $lib callee <<<'	*out = 0;'
	try 0 good
	boot_guest
}

guest_behaviour() {
	insmod subject.ko
	same "$(</proc/subject)" 'count 1, result 4, called, error 0'
	load good
	same "$(</proc/subject)" 'strong 7, shared 1, count 2, result 1004, called, error 0'
	unload good
	same "$(</proc/subject)" 'count 3, result 4, called, error 0'
}

case_the_patched_module_acts_as_a_rebuilt_one() {
	in_guest behaviour
	in_guest boot
}

case_a_new_weak_default_is_not_copied() { report good 'all(.functions[]; .name != "strong")'; }
case_a_caller_that_jumps_with_a_dangling_pointer() {
	"${CROSS}objdump" -d --disassemble=jumper subject.ko >jumper.s
	if [[ $GUEST_ARCH != arm64 ]] && (($(grep -cw call jumper.s) < 2)); then
		lists good replaced subject jumper
	fi
	report good 'all(.functions[]; .name != "safe_jumper")'
}

case_dropping_static_and_nothing_else() {
	above $main show <<<'extern int count;'
	start_of $main show <<<'	seq_printf(m, "%d", count);'
	swap $lib 'static int count' 'int count'
	try 0 global
	report global '[.functions[].name] == ["show"]'
}

case_a_spent_flag_and_another_statement() {
	swap $main '&secret, sizeof' '&other_secret, sizeof'
	try 14 once
	only_finds once data:draw_secret 'only once has changed'
}

case_a_spent_flag_and_a_new_variable() {
	above $main draw_secret <<<$'u64 new_secret;\n#define secret new_secret'
	above $main open_session <<<'#undef secret'
	try 14 secret
	finds secret data:draw_secret new_secret
}

case_a_spent_flag_in_a_function_that_changes() {
	start_of $main draw_secret <<<'	level++;'
	try 0 around
}

case_a_variable_with_another_name_and_type() {
	swap $lib 'static int count' 'static long count'
	rename $lib count total
	try 14 retyped
	only_finds retyped data:total 'count was removed'
}

case_a_variable_with_another_name_and_file() {
	swap $lib 'static int count' 'extern long count'
	rename $lib count total
	end_of $main <<<'long total;'
	try 14 moved
	only_finds moved data:total 'count was removed'
}

case_what_is_known_by_its_address() {
	rename $main ops new_ops
	rename $main on_event handle_event
	swap $main 'module_param(verbose, int, 0644);' ''
	try 14 addresses
	finds addresses data:new_ops
	finds addresses unreachable:on_event open_session
	finds addresses section:__param
}

case_a_renamed_structure() {
	swap $main 'int users;' 'int flags, users;'
	rename $main 'struct session' 'struct client'
	rename $main 'struct request' 'struct query'
	try 14 renamed
	only_finds renamed layout:struct-client "struct session.*'flags' is new"
}

case_a_structure_on_a_stack_whose_address_is_stored() {
	swap $main 'int first;' 'int first, second;'
	try 14 stack
	only_finds stack layout:struct-request 'accept this if each object is on a stack'
}

case_what_cannot_be_left_out_cannot_be_accepted() {
	swap $main 'slots[4], level;' $'slots[8];\nstatic unsigned int level;'
	swap $lib 'untraced(int *p)' 'untraced(int *q, int *p)'
	swap $lib 'return *p;' 'return *p + *q;'
	swap $lib 'untraced(p)' 'untraced(p + 1, p)'
	try 14 accepted --accept data:slots --accept data:level
	is_final accepted data:slots
	report accepted 'any(.findings[]; .id == "data:level" and .accepted)'
	report accepted 'any(.findings[]; .kind == "prototype" and (.acceptable | not))'
}

case_the_counter_in_the_names_of_btf_ids() {
	swap $lib 'return 7;' 'return READ_ONCE(count);'
	try 0 counter
	swap $lib $'file)\nBTF_ID(struct, inode)' $'inode)\nBTF_ID(struct, file)'
	try 14 reordered
	finds reordered 'data:__BTF_ID__struct__file__' position
}

case_the_bounds_of_init_code_and_the_code_itself() {
	local file=fs/proc/cmdline.c

	above $file cmdline_proc_show <<<$'extern char _sinittext[];\nvoid proc_root_init(void);'
	start_of $file cmdline_proc_show <<<'	if (v == _sinittext) proc_root_init();'
	write_diff init
	kdir=$real_kdir build 14 init
	only_finds init init:proc_root_init
	is_final init init:proc_root_init
}

run_cases
