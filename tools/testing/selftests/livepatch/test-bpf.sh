#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patch shares its function with BPF fentry and fexit programs, which need BTF.
# kernels: debug

# shellcheck source=tools/testing/selftests/livepatch/lib-tracers.sh
. "$(dirname "$0")/lib-tracers.sh"

set_up_all() {
	need_config BPF_JIT DEBUG_INFO_BTF
	set_up_tracers && start_bpf
}

# The second program makes BPF build its trampoline anew, under the patch.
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
