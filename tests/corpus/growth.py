# SPDX-License-Identifier: GPL-2.0
"""How the cost of "klpctl build" grows with a cumulative patch, beside each target.

usage: growth.py KLPCTL BUILD OUT [FIXES COMMITS]
"""

import difflib
import os
import re
import shutil
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from costs import Cost, compile_alone, measure, show
from kernel import Kernel

COMMITS_PER_UNIT = 4
COMMON_HEADER = "include/linux/types.h"
EXPORTED = re.compile(r"^(?:int|void) (\w+)\([^;{}]*\)\n\{\n"
                      r"(?=(?:.*\n)*?\}\nEXPORT_SYMBOL\w*\(\1\))", re.MULTILINE)


class Series:
    """Writes diffs, each on top of the earlier ones."""

    def __init__(self, kernel: Kernel, out: Path) -> None:
        self.kernel, self.out = kernel, out
        self.texts: dict[str, str] = {}
        self.diffs: list[Path] = []
        out.mkdir(parents=True)

    def insert(self, name: str, after: re.Pattern[str], line: str) -> None:
        old = self.texts.get(name) or (self.kernel.source / name).read_text()
        new = self.texts[name] = after.sub(lambda match: match[0] + line, old, count=1)
        self.diffs.append(self.out / f"{len(self.diffs)}.diff")
        self.diffs[-1].write_text("".join(difflib.unified_diff(
            re.findall(r".*\n", old), re.findall(r".*\n", new), f"a/{name}", f"b/{name}")))

    def add_fix(self, name: str) -> None:
        self.insert(name, EXPORTED, '\tasm volatile("nop");\n')


def units_with_an_export(kernel: Kernel) -> Iterator[str]:
    for directory in "fs", "mm", "kernel", "net", "block", "drivers":
        for path in sorted((kernel.build / directory).rglob("*.o")):
            name = str(path.relative_to(kernel.build).with_suffix(".c"))
            if (kernel.source / name).exists() and EXPORTED.search(
                    (kernel.source / name).read_text(errors="replace")):
                yield name


def main(klpctl: Path, kernel: Kernel, out: Path, fixes: int = 8, commits: int = 1000) -> None:
    cache = out / "cache"

    def build(diffs: list[Path], cold: bool = True) -> Cost:
        if cold:
            shutil.rmtree(cache, ignore_errors=True)
        return measure([klpctl, "build", "--kdir", kernel.build, "--keep-going", *diffs], out)

    os.environ["XDG_CACHE_HOME"] = str(cache)
    units = list(islice(units_with_an_export(kernel), max(fixes + 1, commits // COMMITS_PER_UNIT)))
    series = Series(kernel, out / "set")
    for name in units[:fixes + 1]:
        series.add_fix(name)
    alone = build(series.diffs[-1:])
    show("one fix alone", alone)
    floor = sum(compile_alone(kernel, name, out).cpu for name in units[:fixes])
    show(f"a cold set of {fixes} fixes", build(series.diffs[:-1]),
         f"4 compiles of each unit take {4 * floor:.1f} of CPU")
    show("that set again, with the one fix", build(series.diffs, cold=False),
         f"the target is {2 * alone.cpu + 2:.1f} of CPU")

    series = Series(kernel, out / "header")
    series.insert(COMMON_HEADER, re.compile(r"^struct list_head \{[^}]*\};\n", re.MULTILINE),
                  "int newly_declared(void);\n")
    series.add_fix(units[fixes])
    show(f"the one fix, and a declaration in {Path(COMMON_HEADER).name}", build(series.diffs),
         "the target is 60")

    series = Series(kernel, out / "commits")
    for i in range(commits):
        series.add_fix(units[i // COMMITS_PER_UNIT % len(units)])
    for count in commits // 2, commits:
        show(f"{count} commits, {COMMITS_PER_UNIT} to a unit", build(series.diffs[:count]))
    shutil.rmtree(cache)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Kernel(Path(sys.argv[2])), Path(sys.argv[3]).absolute(),
         *map(int, sys.argv[4:]))
