# SPDX-License-Identifier: GPL-2.0
"""One part of the corpus, on one kernel. The script "run" prepares its input and calls it."""

import argparse
import random
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path
from typing import TypeVar

from builder import Result, build
from changes import Change, write_changes
from check import check
from guest import exercise
from kernel import Kernel
from reference import build_reference, without_shared_units

# The units that workload.c runs through, so that a badly copied function makes it fail.
WHOLE_UNITS = """
    fs/binfmt_elf.c fs/binfmt_misc.c fs/dcache.c fs/eventfd.c fs/eventpoll.c fs/exec.c fs/fcntl.c
    fs/file.c fs/inode.c fs/libfs.c fs/locks.c fs/namei.c fs/open.c fs/pipe.c fs/proc/base.c
    fs/read_write.c fs/readdir.c fs/select.c fs/seq_file.c fs/signalfd.c fs/splice.c fs/stat.c
    fs/timerfd.c kernel/fork.c kernel/futex/core.c kernel/signal.c kernel/time/posix-timers.c
    mm/filemap.c mm/gup.c mm/madvise.c mm/memory.c mm/mlock.c mm/mmap.c mm/mprotect.c mm/mremap.c
    mm/rmap.c mm/shmem.c mm/vma.c net/core/skbuff.c net/core/sock.c net/ipv4/af_inet.c
    net/ipv4/inet_diag.c net/ipv4/tcp.c net/ipv4/tcp_input.c net/ipv4/tcp_output.c net/ipv4/udp.c
    net/netlink/af_netlink.c net/socket.c net/unix/af_unix.c
""".split()
WHOLE_FUNCTIONS_MIN = 2000
UNITS_A_PATCH = 7

Item = TypeVar("Item")


def sample(items: list[Item], options: argparse.Namespace) -> list[Item]:
    if not items:
        raise ValueError(f"nothing is called '{options.only}'")
    return random.Random(options.seed).sample(items, min(options.sample or len(items), len(items)))


def build_all(kernel: Kernel, jobs: dict[str, Sequence[str | Path]],
              options: argparse.Namespace) -> list[Result]:
    def one(subject: str) -> Result:
        result = build(options.snapshot / "bin/klpctl", kernel, subject, options.out,
                       *jobs[subject])
        print(f"{subject}: {result.outcome} {result.error or result.reason}".strip(),
              file=sys.stderr, flush=True)
        return result

    with ThreadPoolExecutor(options.jobs) as pool:
        return list(pool.map(one, jobs))


def load_all(results: list[Result], options: argparse.Namespace) -> list[tuple[str, int]]:
    built = [result for result in results if result.outcome == "built" and not result.error]
    print(f"loading {len(built)} patches in a guest", file=sys.stderr)
    exercise(options.snapshot, options.workload, built)
    good = [result for result in built if not result.error]
    verdicts = Counter(result.rehearsal for result in good)
    return [("patches loaded, worked and unloaded", len(good)),
            *((f"of them rehearsed as {verdict}", n) for verdict, n in sorted(verdicts.items())),
            ("functions that they replace", sum(result.count("replaced") for result in good))]


def check_all(kernel: Kernel, changes: list[Change], results: list[Result],
              options: argparse.Namespace) -> list[tuple[str, int]]:
    by_path = {result.subject: result for result in results}
    chosen = without_shared_units([change for change in changes
                                   if by_path[change.path].outcome in ("built", "no-change")])
    counts: Counter[str] = Counter()
    print(f"building the kernel with {len(chosen)} of the changes", file=sys.stderr)
    try:
        fixed = build_reference(kernel, chosen, options.out / "fixed", options.jobs)
        for change in chosen:
            check(kernel, fixed, change, by_path[change.path], counts)
    finally:
        shutil.rmtree(options.out / "fixed", ignore_errors=True)
    return [(f"checked: {what}", n) for what, n in counts.items()]


def show(title: str, results: list[Result], more: list[tuple[str, int]]) -> bool:
    outcomes = Counter((result.outcome, result.reason) for result in results)
    failed = [result for result in results if result.error]
    rows = [(f"{outcome}: {reason}" if reason else outcome, n)
            for (outcome, reason), n in sorted(outcomes.items())]
    print(f"\n{title}")
    for label, n in [*rows, *more, ("errors", len(failed))]:
        print(f"{n:7}  {label}")
    for result in failed:
        print(f"ERROR {result.subject}: {result.error}")
    return not failed


def run_changes(kernel: Kernel, options: argparse.Namespace) -> bool:
    title, found = write_changes(kernel, options.newer, options.older, options.out / "diffs")
    named = [change for change in found if fnmatch(change.path, options.only)]
    near = [change for change in named if len(change.units) <= options.reach]
    changes = sample(near, options)
    results = build_all(kernel, {change.path: [change.diff] for change in changes}, options)
    rows = [(f"not run: read by more than {options.reach} units", len(named) - len(near))]
    tried = [result for result in results if result.outcome in ("built", "refused", "failed")
             and (result.functions or result.reason != "init")]
    if tried:
        rows.append((f"% built, of the {len(tried)} that compile and change run-time code",
                     100 * sum(result.outcome == "built" for result in tried) // len(tried)))
    rows += load_all(results, options) + check_all(kernel, changes, results, options)
    return show(f"{len(changes)} of {len(found)} changes from {title}, on {kernel.build.name}",
                results, rows)


def run_whole(kernel: Kernel, options: argparse.Namespace) -> bool:
    units = sample([unit for unit in WHOLE_UNITS if fnmatch(unit, options.only)], options)
    groups = [units[at:at + UNITS_A_PATCH] for at in range(0, len(units), UNITS_A_PATCH)]
    results = build_all(kernel, {f"{group[0]}+{len(group) - 1}":
                                 [f"--whole={unit}" for unit in group] for group in groups}, options)
    for result in results:
        if result.outcome != "built":
            result.error = result.error or f"{result.outcome} {result.reason}"
    good = show(f"{len(units)} whole units, on {kernel.build.name}", results,
                load_all(results, options))
    replaced = sum(result.count("replaced") for result in results)
    if len(units) == len(WHOLE_UNITS) and replaced < WHOLE_FUNCTIONS_MIN:
        print(f"ERROR: fewer than {WHOLE_FUNCTIONS_MIN} functions were replaced")
        return False
    return good


def main() -> int:
    parts = {"changes": run_changes, "whole": run_whole}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    for name in "build", "snapshot", "workload", "out", "newer", "older":
        parser.add_argument(f"--{name}", type=Path)
    for name in "jobs", "reach", "sample", "seed":
        parser.add_argument(f"--{name}", type=int)
    parser.add_argument("--only")
    options = parser.parse_args()
    try:
        return 0 if parts[options.part](Kernel(options.build), options) else 1
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"corpus: {error}")


if __name__ == "__main__":
    sys.exit(main())
