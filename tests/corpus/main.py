# SPDX-License-Identifier: GPL-2.0
"""One part of the corpus, on one kernel. The script "run" prepares its input and calls it."""

import argparse
import os
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path
from typing import TypeVar

from builder import Result, build
from changes import write_changes
from check import check
from guest import Guests
from kernel import Kernel, PackagedKernel
from objects import Strings
from reference import Reference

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
# Its copies are the same as the kernel's code, so that this patch undoes any other.
SUCCESSOR = "--whole=fs/proc/version.c"
VERDICT_SECONDS = 180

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


def build_successor(kernel: Kernel, options: argparse.Namespace) -> Path:
    """This is the first build, so it also prepares a packaged kernel's source."""
    result = build(options.snapshot / "bin/klpctl", kernel, "successor", options.out, SUCCESSOR)
    if result.outcome != "built":
        raise ValueError(f"cannot build for {kernel.name}: {result.error or result.outcome}")
    return result.module


def load_all(guests: Guests, results: list[Result], jobs: int) -> list[tuple[str, int]]:
    built = [result for result in results if result.outcome == "built" and not result.error]
    # A guest with Debian's kernel has one CPU.
    n = jobs if isinstance(guests.kernel, PackagedKernel) else 1
    print(f"loading {len(built)} patches in a guest", file=sys.stderr)
    with ThreadPoolExecutor(n) as pool:
        list(pool.map(guests.exercise, (built[i::n] for i in range(n))))
    good = [result for result in built if not result.error]
    verdicts = Counter(result.rehearsal for result in good)
    return [("patches loaded, worked, replaced and unloaded", len(good)),
            ("of them with a module that does not load here",
             sum(bool(result.modules_missing) for result in good)),
            *((f"of them rehearsed as {verdict}", n) for verdict, n in sorted(verdicts.items())),
            ("functions that they replace", sum(result.count("replaced") for result in good))]


def check_all(kernel: Kernel, cases: list[tuple[Path, list[str], Result]],
              options: argparse.Namespace) -> list[tuple[str, int]]:
    """Each case is a diff, the units to compare, and the builder's result."""
    cases = [case for case in cases if case[2].outcome in ("built", "no-change")]
    strings = Strings(kernel.vmlinux)

    def check_share(job: int) -> Counter[str]:
        reference = Reference(kernel, options.out / f"reference{job}")
        try:
            return sum((check(reference, strings, *case) for case in cases[job::options.jobs]),
                       Counter())
        finally:
            reference.remove()

    print(f"checking {len(cases)} results against the fixed kernel", file=sys.stderr)
    with ThreadPoolExecutor(options.jobs) as pool:
        counts: Counter[str] = sum(pool.map(check_share, range(options.jobs)), Counter())
    return [(f"checked: {what}", n) for what, n in counts.items()]


def rate_rows(results: list[Result]) -> list[tuple[str, int]]:
    tried = [result for result in results if result.outcome in ("built", "refused", "failed")]
    built = sum(result.outcome == "built" for result in tried)
    return [(f"% built, of the {len(tried)} that compile and change code",
             100 * built // len(tried))] if tried else []


def show(title: str, results: list[Result], more: list[tuple[str, int]]) -> bool:
    outcomes = Counter((result.status if result.outcome in ("built", "refused", "no-change")
                        and result.status else result.outcome, result.reason) for result in results)
    failed = [result for result in results if result.error]
    rows = [(f"{outcome}: {reason}" if reason else outcome, n)
            for (outcome, reason), n in sorted(outcomes.items())]
    print(f"\n{title}")
    for label, n in [*rows, *more, ("errors", len(failed))]:
        print(f"{n:7}  {label}")
    for result in failed:
        print(f"ERROR {result.subject}: {result.error}")
    return not failed


def run_fixes(guests: Guests, options: argparse.Namespace) -> bool:
    kernel = guests.kernel
    diffs = sample([path for path in sorted(options.fixes.resolve().iterdir())
                    if path.is_file() and fnmatch(path.name, options.only)], options)
    results = build_all(kernel, {diff.stem: [diff] for diff in diffs}, options)
    rows = rate_rows(results)
    rows.append((f"took more than {VERDICT_SECONDS} s",
                 sum(result.seconds > VERDICT_SECONDS for result in results)))
    rows += load_all(guests, results, options.jobs)
    rows += check_all(kernel, [(diff, result.units, result) for diff, result in zip(diffs, results)],
                      options)
    return show(f"{len(diffs)} fixes, on {kernel.name}", results, rows)


def run_changes(guests: Guests, options: argparse.Namespace) -> bool:
    kernel = guests.kernel
    title, found = write_changes(kernel, options.newer, options.older, options.out / "diffs")
    named = [change for change in found if fnmatch(change.path, options.only)]
    near = [change for change in named if len(change.units) <= options.reach]
    changes = sample(near, options)
    results = build_all(kernel, {change.path: [change.diff] for change in changes}, options)
    rows = [(f"not run: read by more than {options.reach} units", len(named) - len(near))]
    # A change to nothing but the init code of vmlinux changes no code that still runs.
    rows += rate_rows([result for result in results if result.functions or result.reason != "init"])
    rows += load_all(guests, results, options.jobs)
    rows += check_all(kernel, [(change.diff, list(change.units), result)
                               for change, result in zip(changes, results)], options)
    return show(f"{len(changes)} of {len(found)} changes from {title}, on {kernel.name}",
                results, rows)


def run_whole(guests: Guests, options: argparse.Namespace) -> bool:
    kernel = guests.kernel
    units = sample([unit for unit in WHOLE_UNITS if fnmatch(unit, options.only)], options)
    groups = [units[at:at + UNITS_A_PATCH] for at in range(0, len(units), UNITS_A_PATCH)]
    results = build_all(kernel, {f"{group[0]}+{len(group) - 1}":
                                 [f"--whole={unit}" for unit in group] for group in groups}, options)
    for result in results:
        if result.outcome != "built":
            result.error = result.error or f"{result.outcome} {result.reason}"
    good = show(f"{len(units)} whole units, on {kernel.name}", results,
                load_all(guests, results, options.jobs))
    replaced = sum(result.count("replaced") for result in results)
    if len(units) == len(WHOLE_UNITS) and replaced < WHOLE_FUNCTIONS_MIN:
        print(f"ERROR: fewer than {WHOLE_FUNCTIONS_MIN} functions were replaced")
        return False
    return good


def main() -> int:
    parts = {"changes": run_changes, "whole": run_whole, "fixes": run_fixes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    for name in "build", "snapshot", "workload", "out", "newer", "older", "fixes", "root":
        parser.add_argument(f"--{name}", type=Path)
    for name in "jobs", "reach", "sample", "seed":
        parser.add_argument(f"--{name}", type=int)
    parser.add_argument("--only")
    parser.add_argument("--release")
    options = parser.parse_args()
    kernel = (PackagedKernel(options.root, options.release, Path(os.environ["XDG_CACHE_HOME"]))
              if options.root else Kernel(options.build))
    try:
        guests = Guests(kernel, options.snapshot, options.workload, build_successor(kernel, options))
        return 0 if parts[options.part](guests, options) else 1
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"corpus: {error}")


if __name__ == "__main__":
    sys.exit(main())
