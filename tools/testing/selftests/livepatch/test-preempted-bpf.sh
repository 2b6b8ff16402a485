#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A task that is preempted at any instruction of a patched function's BPF trampoline, or of its
# BPF programs, blocks the transition; see test_modules/hazard/preempt.c.
# kernels: debug

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

# shellcheck source=tools/testing/selftests/livepatch/lib-tracers.sh
. ./lib-tracers.sh

set_up_all() {
	need_config BPF_JIT DEBUG_INFO_BTF
	override /proc/sys/net/core/bpf_jit_kallsyms 1
	start_bpf
}

set_up_trampoline() {
	load_hazard_preemptible
	address_of $FUNC
	put "$HAZARD/address" "$REPLY"
	attach fentry
	attach fexit
}

case_around_old_code() {
	set_up_trampoline
	park_kthread walk_vmlinux
	load klpt_fix wrap=$FUNC
	check_each_preemption_point
	assert_places 'bpf_trampoline_*_fentry+*_fexit+*bpf_trampoline_'
}

case_around_new_code() {
	set_up_trampoline
	load_patch klpt_fix wrap=$FUNC
	park_kthread walk_vmlinux
	start_disabling klpt_fix
	check_each_preemption_point
	assert_places 'bpf_trampoline_* fix_wrap0+0x0/*_fexit+*bpf_trampoline_'
}

run_cases
