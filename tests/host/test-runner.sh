#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# How "make test" counts, shown on made-up tests in a copy of the checkout.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

# fake NAME SCRIPT: add a host test.
fake() {
	[[ -d $tmp/scripts ]] || copy_checkout "$tmp"
	echo "$2" >"$tmp/tests/host/test-$1.sh"
}

# closes_with STATUS LINE ARGUMENT...: the runner must exit with STATUS, and print LINE last.
closes_with() {
	expect "$1" "$tmp/tests/runner/run" "${@:3}"
	[[ ${output##*$'\n'} == "$2" ]]
}

case_cases_are_counted() {
	fake good 'printf "%s\n" 1..2 "ok 1 a" "# not ok" "  not ok 1 nested" "ok 2 b"'
	fake mixed 'printf "%s\n" "ok 1" "not ok 2" "not ok 3" 1..3; exit 1'
	closes_with 0 '2 passed, 0 failed' good
	closes_with 1 '3 passed, 2 failed' good,mixed
}

case_an_incomplete_test_fails() {
	fake planless 'echo ok 1'
	fake short 'echo 1..2; echo ok 1'
	fake status 'echo 1..1; echo ok 1; exit 3'
	fake skips 'echo 1..1; echo "ok 1 # SKIP"'
	fake empty 'echo 1..0'
	fake silent ':'
	closes_with 1 '3 passed, 6 failed' planless,short,status,skips,empty,silent
}

case_only_the_case_that_says_so_may_be_skipped_for_its_host() {
	fake lacks 'printf "%s\n" 1..3 "ok 1" "# SKIP: this host has none" "ok 2 # SKIP" "ok 3 # SKIP"'
	closes_with 1 '1 passed, 1 failed' lacks
	said 'ok 3 # SKIP'
}

case_a_test_that_hangs_fails() {
	fake hangs 'sleep inf'
	closes_with 1 '0 passed, 1 failed' --timeout 1 hangs
	said 'timed out'
}

case_the_tests_after_a_dead_guest_still_run_and_a_report_fails() {
	copy_checkout "$tmp"
	cat >"$tmp/tests/guest/stock-selftest.sh" <<-'END'
		case $1 in
		livepatch) /run/busybox reboot -f ;;
		callbacks) insmod "$SNAPSHOT/upstream/samples/livepatch-callbacks-mod.ko" ;;
		state) echo "<3>BUG: made up" >/dev/kmsg ;;
		esac
		printf '1..1\nok 1\n'
	END
	closes_with 1 '2 passed, 3 failed' --kernel main --jump 1 stock-{livepatch,callbacks,state}
	said 'the guest died'
	said 'still loaded: livepatch_callbacks_mod'
	said 'BUG: made up'
}

case_a_signal_ends_the_tests_at_once() {
	local runner status=0

	fake waits "echo \$\$ >$tmp/pid; exec sleep inf"
	"$tmp/tests/runner/run" waits &
	runner=$!
	until [[ -s $tmp/pid ]]; do
		kill -0 "$runner"
		sleep 0.1
	done
	kill "$runner"
	wait "$runner" || status=$?
	((status == 130))
	expect 1 kill -0 "$(<"$tmp/pid")"
}

case_each_test_is_planned_once_for_each_way_that_it_runs() {
	cd "$TOP/tests/runner"
	/usr/bin/python3 -B - <<-'END'
		from testplan import JUMP_OFF, all_tests, boots, runs_on

		def planned(kernel, name):
		    tests = [test for test in all_tests() if runs_on(test, kernel, False)]
		    return [cmdline for cmdline, share in boots(tests, kernel, None)
		            for test in share if test.name == name]

		plain = [test for test in all_tests() if test.group != "host" and test.cmdlines == ("",)]
		assert len(plain) > 30
		for test in plain:
		    assert planned("main", test.name) == ["", JUMP_OFF] * ("main" in test.kernels), test
		    assert planned("debug", test.name) == [""] * ("debug" in test.kernels), test
	END
}

case_make_test_needs_one_kernel_and_ci_runs_all_the_rest() {
	cd "$TOP/tests/runner"
	/usr/bin/python3 -B - <<-'END'
		from testplan import HANDLER_TESTS, MATRIX_TESTS, MEMORY_TESTS, all_tests, passes

		def runs(rest):
		    return [(test.name, "host" if test.group == "host" else item.kernel + item.jump)
		            for item in passes(all_tests(), False, None, None, rest)
		            for test in item.host_tests + item.tests]

		ways = {"main": ["main1"], "debug": ["debug1"], "stock": []}
		wanted = [(test.name, "host") for test in all_tests()
		          if test.group == "host" and test.name not in MATRIX_TESTS]
		wanted += [(test.name, way) for test in all_tests() if test.group != "host"
		           for kernel in test.kernels for way in ways[kernel]
		           if way == "main1" or "main" not in test.kernels]
		wanted += [(name, "debug1") for name in MEMORY_TESTS]
		wanted += [(name, "main0") for name in HANDLER_TESTS]
		assert sorted(runs(False) + runs(True)) == sorted(wanted)
		assert {way for _, way in runs(False)} == {"host", "main1"}
		assert ("differential", "host") in runs(True)
	END
}

case_the_upstream_group_keeps_its_old_name() {
	expect 0 "$TOP/tests/runner/run" --list upstream
	said stock-samples
	[[ $("$TOP/tests/runner/run" --list judge) == "$output" ]]
}

case_an_unknown_name_is_an_error() {
	expect 1 "$TOP/tests/runner/run" graft,absent
	said "no test is called 'absent'"
}

run_cases
