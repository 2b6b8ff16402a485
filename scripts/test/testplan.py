# SPDX-License-Identifier: GPL-2.0
"""Which tests there are, and which boots it takes to run them."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
STOCK_SCRIPTS = ("livepatch", "callbacks", "shadow-vars", "state", "ftrace", "sysfs", "syscall")
JUMP_OFF = "livepatch.direct_jump=0"
# Few enough that boots can be spread over cores, and enough to pay for the boot.
TESTS_PER_BOOT = 15


@dataclass(frozen=True)
class Test:
    name: str
    group: str  # host, kunit, judge or selftests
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


def selftest(path: Path) -> Test:
    text = path.read_text(errors="replace")
    kernels = " ".join(re.findall(r"^# kernels:(.*)", text, re.MULTILINE)).split()
    cmdlines = [line.strip() for line in re.findall(r"^# cmdline:(.*)", text, re.MULTILINE)]
    if unknown := set(kernels) - flavours():
        raise ValueError(f"{path.name}: no kernel is called '{min(unknown)}'")
    return Test(name_of(path.name), "selftests", f"./{path.name}", "selftests/livepatch",
                tuple(kernels) or Test.kernels, tuple(cmdlines) or Test.cmdlines)


def all_tests() -> list[Test]:
    tests = [Test(name_of(path.name), "host", str(path))
             for directory in ("scripts/test/host", "tools/livepatch/tests")
             for path in sorted((TOP / directory).glob("test-*.sh"))]
    tests.append(KUNIT)
    tests += [Test(f"stock-{name}", "judge", f"stock-selftest.sh {name}") for name in STOCK_SCRIPTS]
    tests.append(Test("stock-samples", "judge", "stock-samples.sh"))
    return tests + [selftest(path)
                    for path in sorted(TOP.glob("tools/testing/selftests/livepatch/test-*.sh"))]


def select(names: list[str]) -> list[Test]:
    """The tests with these names or in these groups; all of them for no name."""
    tests = all_tests()
    wanted = {name_of(name) for name in names}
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


def deal(tests: list[Test]) -> list[list[Test]]:
    """Share tests out like cards, as neighbours tend to be equally slow."""
    hands = math.ceil(len(tests) / TESTS_PER_BOOT)
    return [tests[hand::hands] for hand in range(hands)]


def boots(tests: list[Test], kernel: str, jump: str | None) -> list[tuple[str, list[Test]]]:
    """Group tests by kernel command line. On main each runs with the jump on, and off."""
    passes = {"0": [JUMP_OFF], "1": [""], None: ["", JUMP_OFF] if kernel == "main" else [""]}
    result: dict[str, list[Test]] = {}
    for extra in passes[jump]:
        for test in tests:
            for cmdline in test.cmdlines:
                if "livepatch.direct_jump=" not in cmdline:
                    cmdline = f"{cmdline} {extra}".strip()
                if test not in result.setdefault(cmdline, []):
                    result[cmdline].append(test)
    return [(cmdline, share) for cmdline, group in result.items() for share in deal(group)]
