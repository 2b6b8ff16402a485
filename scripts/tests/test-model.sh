#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The model of task switching holds, and fails with any one protection taken out.

# shellcheck source=scripts/tests/lib.sh
. "$(dirname "$0")/lib.sh"

model=$TOP/model/switch.pml

# verify OPTIMIZATION [SPIN-OPTION]: search all states, up to the first error.
verify() {
	cd "$tmp" || return
	spin "${@:2}" -a "$model"
	gcc "$1" -DSAFETY -w -o pan pan.c
	expect 0 ./pan -m4000000
	[[ $output != *'max search depth too small'* ]]
}

case_the_model_holds() {
	verify -O2
	said 'errors: 0'
	[[ $output != *'Search not completed'* ]]
}

case_each_protection_is_needed() {
	local names name

	mapfile -t names < <(grep -oE '\bNO_[A-Z_]+' "$model" | sort -u)
	((${#names[@]} == 8))
	for name in "${names[@]}"; do
		echo "with $name:"
		verify -O0 "-D$name"
		said 'pan:1: assertion violated'
	done
}

run_cases
