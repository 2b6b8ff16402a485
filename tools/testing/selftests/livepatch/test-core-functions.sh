#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Functions that the livepatch core itself, the scheduler, the idle loop, interrupts and NMIs
# run can be patched. The few that cannot be are refused with a reason.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

all_have_run() {
	# Fork a subshell, so that the fork and exit paths run.
	(:)
	file_is /sys/module/klpt_fix/parameters/ran '+([Y,])'
}

# pick_existing FILE NAME...: put the names in NAMES. All of them exist in Linux 6.12 on x86-64.
# On any other kernel, only those that FILE lists are taken.
pick_existing() {
	NAMES=("${@:2}")
	if ! on_arch x86_64 || on_later_host; then
		mapfile -t NAMES < <(grep -ow "${NAMES[@]/#/-e}" "$1" | sort -u)
	fi
	((${#NAMES[@]})) || fail "none of ${*:2} is in $1"
}

# assert_patchable FUNCTION...: replace these by wrappers that call the originals. Each wrapper
# must run, and another patch's transitions must work while the wrappers are in effect.
assert_patchable() {
	local names

	pick_existing "$TRACING/available_filter_functions" "$@"
	names=${NAMES[*]}
	load_hazard
	# This thread always sleeps in klpt_plain(), so it can switch only as it enters that
	# function.
	! has_config PREEMPT_COUNT || spawn loop
	! on_arch x86_64 || spawn nmis
	load_patch klpt_fix "wrap=${names// /,}" entry_switch=1
	load_patch klpt_patch "funcs=$PLAIN"
	disable_patch klpt_patch
	# A disable that unhooks a function waits for a grace period before its callbacks.
	load_patch klpt_patch2 funcs=klpt_hazard:klpt_split callbacks=1
	disable_patch klpt_patch2
	wait_for all_have_run
	unload_patch klpt_fix
}

case_the_core() {
	local on_exit=(klp_update_patch_state)

	# On later kernels the scheduler's hook may switch every task, so that none calls
	# klp_update_patch_state().
	! on_later_host || on_exit=()
	assert_patchable klp_check_task klp_stack_check_run klp_task_switch "${on_exit[@]}" \
		klp_copy_process klp_task_exiting klp_task_dead klp_sites_disarm
}

case_what_the_core_calls() {
	local poke=text_poke_finish grace=synchronize_rcu_tasks

	! on_later_host || poke=smp_text_poke_batch_finish
	has_config TASKS_RCU || grace=synchronize_rcu
	assert_patchable arch_stack_walk_reliable unwind_next_frame __unwind_start task_call_func \
		mutex_unlock sysfs_notify $poke $grace
}

case_the_scheduler() {
	assert_patchable try_to_wake_up enqueue_task_fair dequeue_task_fair pick_next_task_fair \
		sched_tick schedule_tail update_rq_clock
}

case_the_idle_loop() {
	assert_patchable do_idle tick_nohz_idle_enter arch_cpu_idle_enter schedule_idle
}

case_interrupts_and_nmis() {
	local irq=(irq_enter_rcu irq_exit_rcu)

	! on_arch powerpc64le || irq=(irq_enter irq_exit)
	assert_patchable hrtimer_interrupt "${irq[@]}" run_timer_softirq nmi_cpu_backtrace_handler
}

case_an_nmi_runs_the_code_of_the_task_that_it_interrupts() {
	need_x86 "NMIs that a module can send"
	load_hazard
	spawn nmis
	wait_for file_is "$HAZARD/report" old
	load_blocked
	wait_for file_is "$HAZARD/report" klpt_patch
	start_disabling klpt_patch
	wait_for file_is "$HAZARD/report" old
}

case_a_function_that_all_sleepers_are_in_blocks_until_it_is_reversed() {
	need_far_tail_calls
	load_hazard
	park_kthread outside
	load klpt_fix wrap=schedule
	wait_for has_waited klpt_fix 200
	assert_file "$KLP/klpt_fix/blockers" '*reason=in_function function=schedule object=vmlinux*'
	# Tasks that have switched sleep in the wrapper's tail call of schedule(). So reverse
	# the transition: after a force, any running kernel thread would pin the module.
	disable_patch klpt_fix
	unload klpt_fix
}

# assert_refused FUNCTION CAUSE: a patch of this function of vmlinux is refused, and logs CAUSE.
assert_refused() {
	expect_errno EINVAL load klpt_patch "funcs=vmlinux:$1"
	assert_log_is 'livepatch: *' "*function '$1': $2"
}

case_the_rest_is_refused_with_a_reason() {
	local name

	# The first patch of a boot also logs the taint.
	load klpt_patch 2>/dev/null || log_mark
	pick_existing /proc/kallsyms cpu_startup_entry ret_from_fork
	! on_arch s390x || NAMES+=(__ret_from_fork)
	for name in "${NAMES[@]}"; do
		assert_refused "$name" 'tasks switch while they are inside it'
	done
	pick_existing /proc/kallsyms native_play_dead arch_cpu_idle_dead
	for name in "${NAMES[@]}"; do
		assert_refused "$name" 'an offline CPU stays inside it'
	done
	pick_existing /proc/kallsyms klp_ftrace_handler klp_task_entering __schedule \
		__switch_to_asm default_idle_call exc_nmi exc_int3 sysvec_apic_timer_interrupt
	for name in "${NAMES[@]}"; do
		assert_refused "$name" 'ftrace cannot hook it'
	done
}

case_a_name_that_is_only_like_those_is_accepted() {
	load klpt_odd
	load_patch klpt_patch funcs=klpt_odd:klpt_display_dead_pixels,klpt_odd:xen_pv_play_dead
	on_arch x86_64 || return 0
	load_patch klpt_patch2 funcs=vmlinux:smp_kick_mwait_play_dead,vmlinux:cmdline_proc_show
}

run_cases
