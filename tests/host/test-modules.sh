#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The build of the selftests' modules.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

case_an_undefined_symbol_fails_the_build() {
	local dir=$tmp/tools/testing/selftests/livepatch/test_modules

	copy_checkout "$tmp"
	cat >"$dir/klpt_typo.c" <<-'END'
		#include <linux/module.h>
		int klpt_nowhere(void);
		static int start(void) { return klpt_nowhere(); }
		module_init(start);
		MODULE_LICENSE("GPL");
	END
	lock "$(host_dir)/build/main.lock"
	echo 'obj-m := klpt_target.o klpt_reloc.o klpt_typo.o' >>"$dir/Makefile"
	expect 2 make -s -C "$dir"
	said 'klpt_typo.ko: "klpt_nowhere" is undefined'
	(($(grep -c 'is undefined' <<<"$output") == 1))
}

run_cases
