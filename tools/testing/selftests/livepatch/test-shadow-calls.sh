#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The five klp_shadow_*() functions work in task, atomic and interrupt context, under races, and
# while the hash table is resized. For the numbers after "--", see shadow() in lib-shadow.sh.

# shellcheck source=tools/testing/selftests/livepatch/lib-shadow.sh
. "$(dirname "$0")/lib-shadow.sh"

all_five_calls_work_in_context() {
	local in=context=$1

	shadow get "$in" -- 0 0 0 0
	shadow alloc "$in" value=7 -- 1 7 1 0
	shadow get "$in" -- 1 7 0 0
	shadow get_or_alloc "$in" value=8 -- 1 7 0 0
	shadow get_or_alloc "$in" first=1 value=8 -- 1 8 1 0
	shadow free "$in" -- 0 0 0 1
	shadow free "$in" -- 0 0 0 0
	shadow get "$in" count=2 -- 1 8 0 0
	shadow free_all "$in" -- 0 0 0 1
	shadow get "$in" count=2 -- 0 0 0 0
}

the_table_grows_from_context() {
	shadow alloc context="$1" count=2000 -- 2000 1 2000 0
	shadow get count=2001 -- 2000 1 0 0
	shadow free_all context="$1" -- 0 0 0 2000
}

case_the_key_is_the_object_and_the_id() {
	shadow alloc count=3 id=1 value=10 -- 3 10 3 0
	shadow alloc count=3 id=2 value=20 -- 3 20 3 0
	shadow get id=3 -- 0 0 0 0
	shadow free first=1 id=1 -- 0 0 0 1
	shadow get count=3 id=1 -- 2 10 0 0
	shadow free_all id=1 -- 0 0 0 2
	shadow get count=3 id=2 -- 3 20 0 0
}

case_without_a_constructor_the_data_is_zeroed() {
	shadow alloc count=100 value=5 -- 100 5 100 0
	shadow free count=100 value=0 -- 0 0 0 0
	shadow alloc count=100 value=0 -- 100 0 0 0
	shadow free_all value=0 -- 0 0 0 0
	shadow get count=100 -- 0 0 0 0
}

case_a_failing_constructor_leaves_no_variable() {
	shadow alloc value=-1 -- 0 0 1 0
	shadow get_or_alloc value=-1 -- 0 0 1 0
	shadow get -- 0 0 0 0
	shadow alloc value=3 -- 1 3 1 0
}

case_a_second_alloc_is_refused_and_logged() {
	shadow alloc value=3 -- 1 3 1 0
	shadow alloc value=4 -- 0 0 0 0
	assert_log_is 'livepatch: *' '*shadow*'
	shadow get -- 1 3 0 0
}

# call_in_two_tasks REQUEST: write REQUEST to klpt_shadow from two tasks at once.
call_in_two_tasks() {
	put "$SHADOW/call" "$1" &
	put "$SHADOW/call" "$1"
	wait $!
}

case_racing_tasks_construct_and_destroy_each_variable_once() {
	defer put "$SHADOW/call" 'free_all task 0 1 1 0'
	call_in_two_tasks 'get_or_alloc task 0 5000 1 1'
	assert_file "$SHADOW/result" 'found=5000 value=1 ctors=5000 dtors=0'
	call_in_two_tasks 'free task 0 5000 1 1'
	assert_file "$SHADOW/result" 'found=0 value=0 ctors=0 dtors=5000'
	assert_file "$SHADOW/errors" 0
}

case_interrupts_and_nmis_find_variables_while_the_table_resizes() {
	start_irq_lookups
	for _ in 1 2 3; do
		shadow alloc count=5000 id=2 -- 5000 1 5000 0
		shadow free_all id=2 -- 0 0 0 5000
	done
	assert_irq_lookups_passed
}

mapfile -t cases < <(compgen -A function case_)
run_cases {all_five_calls_work_in_context,the_table_grows_from_context}\ {task,atomic,irq} \
	"${cases[@]}"
