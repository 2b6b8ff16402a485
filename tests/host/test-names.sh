#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patch that looks up one of stock's private symbols finds the same thing here, or nothing.
# kernels: stock

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

# names FLAVOUR: list the klp_* symbols that its livepatch core defines.
names() (
	lock "$(host_dir)/build/$1.lock"
	nm --defined-only --format=just-symbols \
		"$("$TOP/scripts/build/kernel" "$1")/kernel/livepatch/built-in.a" | grep ^klp_ | sort -u
)

# Private symbols that have the same type and purpose in both cores.
alike=(klp_ftrace_handler klp_mutex klp_shadow_lock klp_{patch,object}_{attrs,group,groups})

case_the_names_in_common_are_public_or_alike() {
	local name

	names stock >"$tmp/stock"
	names main >"$tmp/main"
	grep -x klp_transition_patch "$tmp/stock"
	grep -x klp_enable_patch "$tmp/main"
	for name in $(comm -12 "$tmp"/{stock,main}); do
		echo "$name"
		[[ " ${alike[*]} " == *" $name "* ]] || grep -qw "$name" "$TOP"/include/linux/livepatch*.h
	done
}

run_cases
