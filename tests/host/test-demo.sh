#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The demo checks each of its own steps, so it is enough that it gets to the end.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

case_make_demo_runs_to_its_end() {
	expect 0 make -C "$TOP" demo
	said 'Wrote klp_version.ko, a cumulative patch'
	said 'CVE-2099-0001 is fixed by klp_version'
	said '# rmmod klp_version'
	said 'reason=in_function'
	said '# rmmod livepatch_pair'
	said 'That is all'
}

run_cases
