#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl reports a warning in a patch's code. It taints the kernel, so the boot must ask for it.
# kernels: main stock
# cmdline: klpt.faults=1

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"

grep -qw klpt.faults=1 /proc/cmdline ||
	{ ktap_skip_all "it warns, so it needs klpt.faults=1 at boot"; exit "$KSFT_SKIP"; }

# This test taints the kernel on purpose, so ignore the taint. The console is still checked.
read_taint() { REPLY=0; }

case_a_warning_in_a_patch_fails_the_check() {
	set_store
	load klpt_trip
	LOADED+=(klpt_faulty)
	in_store 0 load test_modules/klpt_faulty.ko bug=warn
	in_store 0 install test_modules/klpt_faulty.ko
	in_store 0 check
	put /dev/kmsg '<3>expected reports: cut here|WARNING: .*\[klpt_faulty\]'
	defer put /dev/kmsg '<3>expected reports: none'
	put /sys/module/klpt_trip/parameters/run task
	in_store 19 check
	said 'faulted: klpt_faulty has had *warning *faulty_one.'
	in_store 0 metrics
	said 'livepatch_problems{kind="faulted"} 1'
	$stock || said 'livepatch_patch_faults{patch="klpt_faulty"} 1'
	in_store 0 status --json
	said '"last_fault": "warning *faulty_one"'
	$stock || said_json 'faults: 1'
}

run_cases
