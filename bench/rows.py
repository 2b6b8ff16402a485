# SPDX-License-Identifier: GPL-2.0
"""The benchmark's rows, their targets, and what a run found for each."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median
from typing import NamedTuple


class Row(NamedTuple):
    key: str
    title: str
    unit: str
    ratio: float | None = None  # the least that stock / ours should be
    limit: float | None = None  # the most that ours should be
    kernel: str = "ours"
    stock_key: str | None = None  # where stock makes no difference between two rows
    charted: bool = True


ROWS = [
    Row("call", "a patched call, extra", "instr.", limit=1),
    Row("call", "the same through the handler", "instr.", 1, kernel="handler", charted=False),
    Row("syscall", "a patched getppid()", "instr."),
    Row("enable_1", "enable 1 function", "ms", 5),
    Row("enable_busy", "enable 1, every CPU busy", "ms", 30),
    Row("enable_1000", "enable 1,000 functions", "ms", 80),
    Row("disable_1", "disable 1 function", "ms", 30),
    Row("disable_unmarked", "disable 1, unmarked patch", "ms", stock_key="disable_1"),
    Row("remove_1", "disable 1 and rmmod", "ms"),
    Row("disable_busy", "disable 1, every CPU busy", "ms", 20),
    Row("disable_1000", "disable 1,000 functions", "ms", 1000),
    Row("replace", "replace 1,000 by 500", "ms", 400),
    Row("blocker", "end after the last blocker", "ms", 20),
    Row("threads", "enable among 10,000 threads", "ms", 30),
    Row("fork", "worst fork during that", "ms", 10),
    Row("delay_1", "real-time delay, 1 function", "ms", 1),
    Row("delay_100", "real-time delay, 100 functions", "ms", 1),
    Row("memory_1000", "memory per function", "bytes", 4),
    Row("shadow_1000000", "shadow get among 1,000,000", "instr.", 5),
    Row("shadow_1000", "shadow get among 1,000", "instr.", 1),
    Row("shadow_alloc", "shadow alloc among 1,000", "instr.", 1),
    Row("shadow_free", "shadow free among 1,000", "instr.", 1),
    Row("fork_exit", "fork, exit and wait", "instr.", charted=False),
    Row("yield", "a round of sched_yield()", "instr.", charted=False),
    Row("enable_10000", "enable 10,000 functions", "ms"),
    Row("growth", "the same, over 1,000", "times", limit=10),
    Row("disable_10000", "disable 10,000 functions", "ms"),
    Row("memory_10000", "memory per function of 10,000", "bytes"),
    Row("threads_100000", "enable among 100,000 threads", "ms"),
    Row("fork_100000", "worst fork during that", "ms"),
]


class Result(NamedTuple):
    row: Row
    stock: list[float]
    ours: list[float]
    floor: list[float]

    @property
    def ratio(self) -> float | None:
        if self.stock and self.ours and median(self.ours) > 0:
            return median(self.stock) / median(self.ours)
        return None

    @property
    def met(self) -> bool | None:
        """Whether the target is met, if there is one and the run can tell."""
        if self.row.limit and self.ours:
            # A count of instructions has the clock's own error in it.
            return round(median(self.ours), 2) <= self.row.limit
        if self.row.ratio and self.ratio:
            return self.ratio >= self.row.ratio
        return None


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def read_results(lines: Iterable[str]) -> list[Result]:
    """From lines of "KERNEL ROW VALUE"."""
    samples: dict[tuple[str, str], list[float]] = defaultdict(list)
    for line in lines:
        kernel, key, value = line.split()
        samples[kernel, key].append(float(value))

    small, big = samples["ours", "enable_1000"], samples["ours", "enable_10000"]
    if small and big:
        samples["ours", "growth"] = [median(big) / median(small)]

    results = [Result(row, samples["stock", row.stock_key or row.key], samples[row.kernel, row.key],
                      samples[row.kernel, f"floor_{row.key}"]) for row in ROWS]
    any_of_ours = any(result.ours for result in results)
    return [result for result in results if (result.ours if any_of_ours else result.stock)]
