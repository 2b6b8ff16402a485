# SPDX-License-Identifier: GPL-2.0
"""Which tests there are, and which boots it takes to run them."""

import math
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

TOP = Path(__file__).resolve().parents[2]


def read_target() -> list[str]:
    """The architecture and the host, as the shell scripts choose them."""
    answer = subprocess.run(["bash", "-c", '. "$1" && echo "$GUEST_ARCH $LINUX"', "test",
                             TOP / "scripts/base/common.sh"], stdout=subprocess.PIPE, text=True)
    if answer.returncode:
        sys.exit(1)
    return answer.stdout.split()


ARCH, LINUX = read_target()
STOCK_SCRIPTS: tuple[str, ...] = (
    "livepatch", "callbacks", "shadow-vars", "state", "ftrace", "sysfs", "syscall")
CROSS_ARCH = ARCH != "x86_64"
if LINUX != "6.12":
    STOCK_SCRIPTS += ("kprobe",)
JUMP_OFF = "livepatch.direct_jump=0"
# What CI repeats with the jump off, and on the debug kernel. The matrix repeats all.
HANDLER_TESTS = ("direct-jump", "preempted", "torture")
MEMORY_TESTS = ("failed-init", "forced", "gate", "grace-periods", "kunit", "races", "retired-code")
# Only the matrix runs these, as they just repeat another test on stock.
MATRIX_TESTS = ("klpctl-build-stock", "klpctl-build-data-stock", "klpctl-build-lifetime-stock")
# Earlier names of groups, which T= still accepts.
OLD_NAMES = {"judge": "upstream"}
# Few enough that boots can be spread over cores, and enough to be worth the time of a boot.
TESTS_PER_BOOT = 15


@dataclass(frozen=True)
class Test:
    name: str
    group: str  # host, kunit, upstream or selftests
    command: str  # for a guest, relative to `directory` in the snapshot
    directory: str = "tests"
    kernels: tuple[str, ...] = ("main", "debug")
    cmdlines: tuple[str, ...] = ("",)


KUNIT = Test("kunit", "kunit", "kunit.sh")
KMEMLEAK = Test("kmemleak", "kmemleak", "kmemleak.sh")


def name_of(script: str) -> str:
    return script.removeprefix("test-").removesuffix(".sh")


def flavours() -> set[str]:
    return {path.stem for path in TOP.glob("scripts/build/configs/*.config")} - {"base"}


def read_test(path: Path, group: str, command: str, directory: str) -> Test:
    text = path.read_text(errors="replace")
    kernels = " ".join(re.findall(r"^# kernels:(.*)", text, re.MULTILINE)).split()
    cmdlines = [line.strip() for line in re.findall(r"^# cmdline:(.*)", text, re.MULTILINE)]
    if unknown := set(kernels) - flavours():
        raise ValueError(f"{path.name}: no kernel is called '{min(unknown)}'")
    return Test(name_of(path.name), group, command, directory,
                tuple(kernels) or Test.kernels, tuple(cmdlines) or Test.cmdlines)


def all_tests() -> list[Test]:
    tests = [read_test(path, "host", str(path), "")
             for directory in ("tests/host", "tools/livepatch/tests")
             for path in sorted((TOP / directory).glob("test-*.sh"))]
    tests.append(KUNIT)
    tests += [Test(f"stock-{name}", "upstream", f"stock-selftest.sh {name}")
              for name in STOCK_SCRIPTS]
    tests.append(Test("stock-samples", "upstream", "stock-samples.sh"))
    return tests + [read_test(path, "selftests", f"./{path.name}", "selftests/livepatch")
                    for path in sorted(TOP.glob("tools/testing/selftests/livepatch/test-*.sh"))]


def select(names: list[str]) -> list[Test]:
    """The tests with these names or in these groups; all of them for no name."""
    tests = all_tests()
    wanted = {OLD_NAMES.get(name, name_of(name)) for name in names}
    if unknown := wanted - {test.name for test in tests} - {test.group for test in tests}:
        raise ValueError(f"no test is called '{min(unknown)}'; see make list-tests")
    return [test for test in tests if not wanted or wanted & {test.name, test.group}]


def runs_on(test: Test, kernel: str, named: bool) -> bool:
    if test.group == "host":
        return False
    if kernel == "stock":
        return "stock" in test.kernels or (named and test != KUNIT)
    if kernel == "debug":
        return "debug" in test.kernels
    # The kernels of the matrix are variations on main.
    return kernel in test.kernels or "main" in test.kernels


class Pass(NamedTuple):
    """The tests for one kernel. `host_tests` run on this machine, with that kernel's build."""

    kernel: str
    jump: str | None
    host_tests: list[Test]
    tests: list[Test]


def passes(tests: list[Test], named: bool, kernel: str | None, jump: str | None,
           rest: bool) -> list[Pass]:
    """Plan what "make test" runs, or with `rest` the further tests that CI runs."""
    # The host tests are written for x86-64. With another ARCH they run only if named.
    host = [test for test in tests if test.group == "host" and (named or not CROSS_ARCH)]
    on_main = [test for test in tests if runs_on(test, "main", named)]
    on_debug = [test for test in tests if runs_on(test, "debug", named)]
    if rest:
        result = [Pass("main", "0",
                       [test for test in host
                        if "main" not in test.kernels and test.name not in MATRIX_TESTS],
                       [test for test in on_main if test.name in HANDLER_TESTS]),
                  Pass("debug", "1", [], [test for test in on_debug
                                          if test not in on_main or test.name in MEMORY_TESTS])]
        result = [item for item in result if kernel in (None, item.kernel)]
    elif kernel:
        result = [Pass(kernel, jump or "1", host if named else [],
                       [test for test in tests if runs_on(test, kernel, named)])]
    else:
        # A test that is asked for by name gets the other kernel that it needs.
        result = [Pass("main", jump or "1",
                       [test for test in host if named or "main" in test.kernels], on_main),
                  Pass("debug", jump or "1", [],
                       [test for test in on_debug if named and test not in on_main])]
    return [item for item in result if item.host_tests or item.tests]


def split_into_boots(tests: list[Test]) -> list[list[Test]]:
    """Assign tests to boots round-robin, as tests with similar names tend to be equally slow."""
    count = math.ceil(len(tests) / TESTS_PER_BOOT)
    return [tests[first::count] for first in range(count)]


def boots(tests: list[Test], kernel: str, jump: str | None) -> list[tuple[str, list[Test]]]:
    """Group tests by kernel command line. If `jump` is None, main runs with it on and off."""
    extras = {"0": [JUMP_OFF], "1": [""], None: ["", JUMP_OFF] if kernel == "main" else [""]}
    result: dict[str, list[Test]] = {}
    for extra in extras[jump]:
        for test in tests:
            for cmdline in test.cmdlines:
                if "livepatch.direct_jump=" not in cmdline:
                    cmdline = f"{cmdline} {extra}".strip()
                if test not in result.setdefault(cmdline, []):
                    result[cmdline].append(test)
    return [(cmdline, share) for cmdline, group in result.items()
            for share in split_into_boots(group)]
