#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A sample of each part of "make corpus". It fetches some 600 MB of Debian's packages, once.
# kernels: stock

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

export SEED=1

case_real_changes_build_run_and_match_the_fixed_kernel() {
	PARTS=changes SAMPLE=6 expect 0 "$TOP/tests/corpus/run"
	grep -E '^ +[1-9][0-9]*  checked: copies compared' <<<"$output"
	grep -E '^ +[1-9][0-9]*  checked: variables compared' <<<"$output"
}

case_whole_units_act_as_they_did() {
	PARTS=whole K=main SAMPLE=3 expect 0 "$TOP/tests/corpus/run"
	grep -E '^ +[1-9][0-9]+  functions that they replace' <<<"$output"
}

case_debians_own_kernel_takes_patches_made_from_its_packages() {
	PARTS=debian expect 0 "$TOP/tests/corpus/run"
	said 'took a fix to vmlinux and to a module'
}

run_cases
