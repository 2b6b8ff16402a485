#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each model holds, is not vacuous, and fails with any one protection taken out.
# It also fails on each thing that the safety page does not promise.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

# verify MODEL OPTIMIZATION [SPIN-OPTION]...: search all states, up to the first error.
verify() {
	cd "$tmp" || return
	spin "${@:3}" -a "$1"
	gcc "$2" -DSAFETY -w -o pan pan.c
	expect 0 ./pan -m300000 -w22
	[[ $output != *'max search depth too small'* ]]
}

# Spin lists the statements that no run reached, but not those that it has
# merged with the one before, which -o3 prevents. See tests/model/witness.inc.
search_all() { verify "$1" -O1 -o3; }
missed_a_witness() { [[ $output == *'"printf('* ]]; }

# holds NAME WITNESSES
holds() {
	local model=$TOP/tests/model/$1.pml

	search_all "$model"
	said 'errors: 0'
	[[ $output != *'Search not completed'* ]]
	(($(grep -c 'WITNESS(' "$model") == $2))
	if missed_a_witness; then
		return 1
	fi
}

# Print a model, and the files that it includes.
with_includes() {
	cat "$1"
	sed -n 's/^#include "\(.*\)"$/\1/p' "$1" | (cd "${1%/*}" && xargs cat)
}

# fails_with_each NAME PREFIX COUNT [SPIN-OPTION]
fails_with_each() {
	local model=$TOP/tests/model/$1.pml names name

	mapfile -t names < <(with_includes "$model" | grep -oE "\b$2_[A-Z_]+" | sort -u)
	((${#names[@]} == $3))
	for name in "${names[@]}"; do
		echo "with $name:"
		verify "$model" -O0 "-D$name" "${@:4}"
		said 'pan:1: assertion violated'
	done
}

case_switch_holds() { holds switch 2; }
case_switch_needs_each_protection() { fails_with_each switch NO 10; }

case_switch_needs_no_grace_period_for_a_marked_patch() {
	verify "$TOP/tests/model/switch.pml" -O1 -DMARKED
	said 'errors: 0'
	[[ $output != *'Search not completed'* ]]
}

case_release_holds() { holds release 9; }
case_release_needs_each_protection() { fails_with_each release NO 13; }
case_release_has_each_limit() { fails_with_each release BEYOND 4; }

case_entry_holds() { holds entry 5; }
# What fails with shallow stacks fails with deep ones, and is found much sooner.
case_entry_needs_each_protection() { fails_with_each entry NO 12 -DDEPTH=2; }
case_entry_has_each_limit() { fails_with_each entry BEYOND 1 -DDEPTH=2; }

case_trampoline_holds() { holds trampoline 2; }
case_trampoline_needs_each_protection() { fails_with_each trampoline NO 1; }

case_a_missed_witness_is_noticed() {
	cat >"$tmp/idle.pml" <<-EOF
		#include "$TOP/tests/model/witness.inc"
		bool done;
		init { atomic { WITNESS(done, "done") } }
	EOF
	search_all idle.pml
	missed_a_witness
}

run_cases
