#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A function can be patched and have BPF fentry and fexit programs at once, added and removed in
# any order. The programs need BTF.
# kernels: debug

# shellcheck source=tools/testing/selftests/livepatch/lib-tracers.sh
. "$(dirname "$0")/lib-tracers.sh"

set_up_all() {
	need_config BPF_JIT DEBUG_INFO_BTF
	set_up_tracers && start_bpf
}

# Attaching a second program makes BPF rebuild its trampoline while the function is patched.
case_fexit_joins_and_leaves_fentry() {
	attach fentry
	load_patch klpt_patch funcs=vmlinux:$FUNC
	attach fexit
	bpf hits
	assert_cmdline klpt_patch
	bpf hits
	assert_eq "$REPLY" 2 "the number of hits"
	detach fentry
	assert_traced fexit klpt_patch
}

run_cases {every_order_with,every_order_beside_another_patch_with,\
a_replace_releases_just_the_traced_function_with}\ {fentry,fexit} \
	case_fexit_joins_and_leaves_fentry 'hammer_with fentry fexit'
