# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Runs the cases of a shell test, both for the selftests and for the tests on the build machine,
# and prints KTAP through kselftest's helpers. The script that sources this file defines two
# functions:
#
#	begin_cases
#		runs once, before the plan is printed
#	run_and_check_case FUNCTION [ARGUMENT]...
#		runs one case, and returns a KSFT_* status

# run_cases ['FUNCTION [ARGUMENT]...']...: run these, or else each case_* function, and exit.
# CASES=GLOB in the environment picks some of them.
run_cases() {
	local all=("$@") cases=() entry words start status

	if ((!$#)); then
		mapfile -t all < <(compgen -A function case_)
	fi
	for entry in "${all[@]}"; do
		# shellcheck disable=SC2053
		[[ $entry != *${CASES-}* ]] || cases+=("$entry")
	done
	ktap_print_header
	begin_cases
	ktap_set_plan "${#cases[@]}"
	for entry in "${cases[@]}"; do
		read -ra words <<<"$entry"
		start=$SECONDS
		# Do not call the case from an "if": bash would then ignore its "set -e".
		run_and_check_case "${words[@]}"
		status=$?
		((SECONDS - start < 5)) || ktap_print_msg "took $((SECONDS - start)) s"
		words[0]=${words[0]#case_}
		entry="${words[0]//_/ } ${words[*]:1}"
		case $status in
		0) ktap_test_pass "$entry" ;;
		"$KSFT_SKIP") ktap_test_skip "$entry" ;;
		*) ktap_test_fail "$entry" ;;
		esac
	done
	ktap_finished
}
