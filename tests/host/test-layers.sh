#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The lint that checks the sources against the map of layers in design.rst.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

# refused FILE LINE MESSAGE: the lint passes, and fails once FILE has that line too.
refused() {
	copy_checkout "$tmp"
	expect 0 /usr/bin/python3 -B "$tmp/scripts/linters/layers.py"
	echo "$2" >>"$tmp/$1"
	expect 1 /usr/bin/python3 -B "$tmp/scripts/linters/layers.py"
	said "$3"
}

case_a_call_that_points_up_the_core() {
	refused kernel/livepatch/task.c '	klp_transition_kick();' 'does not let task use transition'
}

case_a_private_header_of_the_host_outside_host_c() {
	refused kernel/livepatch/task.c '#include "../sched/sched.h"' 'only host.c may'
}

case_a_file_that_the_map_lacks() { refused kernel/livepatch/extra.c '' 'the map lacks extra'; }

case_the_author_directory_and_the_running_kernel() {
	refused tools/livepatch/author/link.c '#include "running/sysfs.h"' 'let author/ use running/'
}

case_a_circle_within_a_directory() {
	refused tools/livepatch/base/memory.h '#include "base/file.h"' 'form a circle'
}

case_a_script_that_uses_one_above_it() {
	# shellcheck disable=SC2016
	refused scripts/build/kernel '"$TOP/scripts/guest/boot"' 'let scripts/build/ use scripts/guest/'
}

run_cases
