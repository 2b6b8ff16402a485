#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Expecting one kernel report must not hide any other.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

# check ERE LINE...: check a console with these lines, for a boot that expects ERE.
check() {
	printf '[    1.000000] %s\r\n' "${@:2}" >"$tmp/console"
	# shellcheck disable=SC2016
	bash -c '. "$0"; console_is_clean "$@"' "$TOP/scripts/guest/lib.sh" "$tmp/console" "$1"
}

case_an_expected_report_passes() {
	expect 0 check '' 'expected reports: Oops|WARNING: .* mine$' 'WARNING: in mine' 'Oops: 0002'
	expect 0 check Oops 'Oops: 0002'
}

case_another_report_fails() {
	expect 1 check '' 'expected reports: mine' 'WARNING: in mine' 'BUG: KASAN: in yours'
	said 'BUG: KASAN'
	expect 1 check Oops 'WARNING: in mine'
}

case_the_same_report_fails_at_another_time() {
	expect 1 check '' 'WARNING: in mine' 'expected reports: mine'
	expect 1 check '' 'expected reports: mine' 'expected reports: none' 'WARNING: none of mine'
}

run_cases
