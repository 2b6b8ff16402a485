#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Patches that write the kernel's tables and defaults, test a module's static keys, and replace a
# module's init and exit code. They are made for the module in tables/.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build-subject.sh
. "$(dirname "$0")/lib-build-subject.sh"

edit_tables() {
	above $main untraced <<<$'static const char *say_hi(void)\n{\n\treturn "hi";\n}'
	swap $main '.greet = say_hello,' '.greet = say_hi,'
	swap $main 'static const char *say_hello' 'static __maybe_unused const char *say_hello'
	swap $main 'return 1;' 'return 2;'
	swap $main '.level = 1' ".level = $1"
	start_of $main wait_while_held <<<'	asm volatile("nop");'
}

prepare() {
	make_tree "$tool/tests/tables"
	edit_tables 3
	swap $main 'limit = 10' 'limit = 20'
	try 0 tables
	edit_tables 4
	try 0 tables2
	swap $main 'limit = 10' 'limit = 30'
	try 0 number --no-replace
	swap $main '"origin %d' '"from %d'
	try 0 plain
	above $main wait_while_held <<-'END'
		#include <klpctl.h>
		static int refuse(struct klp_object *object) { return -EPERM; }
		KLP_PRE_PATCH(refuse);
	END
	swap $main 'limit = 10' 'limit = 40'
	try 0 failing
	start_of $main subject_exit <<<'	pr_info("new exit\n");'
	try 0 leaving
	prepare_init
	boot_guest
}

prepare_init() {
	swap $main 'set_up_library() + 1' 'set_up_library() + 2'
	start_of $main subject_exit <<<'	pr_info("new exit\n");'
	try 0 starting --cve CVE-2099-0001
}

shows() { has /proc/subject "$1"; }

# settle PATCH: wait for the end of its transition.
settle() { while [[ $(cat "/sys/kernel/livepatch/$1/transition" 2>/dev/null) == 1 ]]; do sleep 0.1; done; }

guest_written_and_restored() {
	insmod subject.ko
	shows 'hello 1, level 1, limit 10,'
	load tables
	shows 'hi 2, level 3, limit 20,'
	unload tables
	shows 'hello 1, level 1, limit 10,'
	load tables
	shows 'hi 2, level 3, limit 20,'
}

case_entries_and_defaults_are_written_and_restored() {
	report tables '[.writes[].name] | sort == ["greeter", "limit"]'
	answers tables patched
	answers number patched
	in_guest written_and_restored
}

guest_a_setting_stays() {
	insmod subject.ko limit=7
	load tables
	shows 'level 3, limit 7,'
	logged 'limit keeps the value that it was given'
	unload tables
	shows 'level 1, limit 7,'
	echo 10 >/sys/module/subject/parameters/limit
	load tables
	echo 8 >/sys/module/subject/parameters/limit
	unload tables
	shows 'level 1, limit 8,'
}

case_a_value_that_someone_has_set_stays() { in_guest a_setting_stays; }

guest_replaced() {
	insmod subject.ko
	load tables
	load tables2
	shows 'hi 2, level 4, limit 10,'
	unload tables
	shows 'hi 2, level 4, limit 10,'
	# This patch has no stores of its own, and none of the callbacks that come with them.
	load plain
	shows 'hello 1, level 1, limit 10, from'
	unload tables2
	load tables
	load number
	shows 'level 3, limit 30,'
	unload number
	shows 'level 3, limit 20,'
	load number
	unload tables
	shows 'level 1, limit 30,'
	unload number
	shows 'hello 1, level 1, limit 10,'
}

case_a_later_patch_takes_over_and_undoes_what_it_lacks() { in_guest replaced; }

guest_loaded_later_and_again() {
	load tables
	insmod subject.ko
	shows 'hi 2, level 3, limit 20,'
	rmmod subject
	insmod "$kdir/samples/kobject/kset-example.ko"
	insmod subject.ko limit=5
	shows 'hi 2, level 3, limit 5,'
	unload tables
	shows 'hello 1, level 1, limit 5,'
}

case_a_module_that_loads_later_or_again_is_written_too() { in_guest loaded_later_and_again; }

# hold COMMAND...: run it while a reader of /proc/subject blocks every transition.
hold() {
	echo 1 >/sys/module/subject/parameters/hold
	cat /proc/subject >/dev/null &
	until [[ $(<"/proc/$!/stat") == *') D '* ]]; do sleep 0.1; done
	"$@"
	echo 0 >/sys/module/subject/parameters/hold
	wait $!
}

limit_is() { same "$(</sys/module/subject/parameters/limit)" "$1"; }

reverse_an_enable() {
	insmod tables.ko
	limit_is 10
	echo 0 >/sys/kernel/livepatch/tables/enabled
}

reverse_a_disable() {
	echo 0 >/sys/kernel/livepatch/tables/enabled
	limit_is 10
	echo 1 >/sys/kernel/livepatch/tables/enabled
}

reverse_a_replace() {
	insmod tables2.ko
	limit_is 20
	echo 0 >/sys/kernel/livepatch/tables2/enabled
}

guest_reversed() {
	insmod subject.ko
	hold reverse_an_enable
	settle tables
	shows 'hello 1, level 1, limit 10,'
	load tables
	hold reverse_a_disable
	settle tables
	shows 'hi 2, level 3, limit 20,'
	hold reverse_a_replace
	settle tables2
	shows 'hi 2, level 3, limit 20,'
	load failing && false
	shows 'hi 2, level 3, limit 20,'
}

case_a_reversal_and_a_failed_enable_leave_the_right_values() { in_guest reversed; }

guest_keys() {
	insmod subject.ko
	load plain
	same "$(</proc/subject)" 'hello 1, level 1, limit 10, from 11'
	echo 1 >/sys/module/subject/parameters/feature
	shows 'from 11, feature, unusual'
	echo 0 >/sys/module/subject/parameters/feature
	same "$(</proc/subject)" 'hello 1, level 1, limit 10, from 11'
}

case_a_copy_follows_the_static_keys_of_its_module() { in_guest keys; }

guest_exit_code() {
	insmod subject.ko
	load leaving
	unload leaving
	rmmod subject
	not_logged 'new exit'
	insmod subject.ko
	load leaving
	rmmod subject
	logged 'new exit'
}

case_a_fix_to_the_exit_code_serves_the_next_unload() {
	answers leaving patched
	in_guest exit_code
}

guest_init_code() {
	insmod subject.ko
	load starting 2>/tmp/said
	has /tmp/said 'CVE-2099-0001 is only partial'
	logged 'subject has run its unfixed init code'
	klpctl fixed CVE-2099-0001 && false
	shows 'origin 11'
	rmmod subject
	not_logged 'new exit'
	insmod subject.ko
	shows 'origin 12'
	unload starting
	rmmod subject
	logged 'new exit'
	insmod subject.ko
	shows 'origin 11'
}

case_a_fix_to_the_init_code_serves_the_next_load() {
	answers starting partial 'load it again'
	in_guest init_code
}

case_the_kernel_stayed_healthy() { in_guest boot; }

run_cases
