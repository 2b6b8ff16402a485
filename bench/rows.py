# SPDX-License-Identifier: GPL-2.0
"""The benchmark's rows, their targets, and what a run found for each."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median
from typing import NamedTuple


# A ratio of two times moves by up to a fifth between runs. Counts barely move.
TIME_NOISE, COUNT_NOISE = 0.2, 0.01
# The target for an enable or a replace, as a multiple of its floor.
NEAR_FLOOR = 1.5


class Row(NamedTuple):
    """Every row has the target of not being behind stock. Some have a further one."""

    key: str  # the name under which the driver reports its samples
    title: str
    unit: str
    min_ratio: float | None = None  # the target for stock / ours
    max_over_floor: float | None = None  # the target for ours / floor
    kernel: str = "ours"  # the label that bench/run gives our samples
    unmarked: bool = False  # our samples are of a patch from plain Kbuild
    charted: bool = True


def both_kinds(row: Row) -> list[Row]:
    """Return the row for a marked patch, and then for an unmarked one."""
    return [row, row._replace(title="the same, unmarked", unmarked=True)]


ROWS = [
    Row("call", "a patched call, extra", "instr."),
    Row("call", "the same through the handler", "instr.", kernel="handler", charted=False),
    Row("syscall", "a patched getppid()", "instr."),
    *both_kinds(Row("enable_1", "enable 1 function", "ms", max_over_floor=NEAR_FLOOR)),
    Row("enable_busy", "enable 1, every CPU busy", "ms", max_over_floor=NEAR_FLOOR),
    Row("enable_vcpu", "enable 1, a busy virtual CPU", "ms", min_ratio=100),
    Row("enable_1000", "enable 1,000 functions", "ms", max_over_floor=NEAR_FLOOR),
    *both_kinds(Row("disable_1", "disable 1 function", "ms")),
    *both_kinds(Row("remove_1", "disable 1 and rmmod", "ms")),
    *both_kinds(Row("disable_busy", "disable 1, every CPU busy", "ms")),
    *both_kinds(Row("disable_1000", "disable 1,000 functions", "ms")),
    *both_kinds(Row("replace_1000", "replace 1,000 by 500", "ms", max_over_floor=NEAR_FLOOR)),
    *both_kinds(Row("replace_stacked", "replace 100 stacked patches", "ms", min_ratio=5)),
    *both_kinds(Row("remove_stacked", "rmmod 100 replaced patches", "ms", min_ratio=1)),
    Row("blocker", "end after the last blocker", "ms"),
    Row("threads", "enable among 10,000 threads", "ms", max_over_floor=NEAR_FLOOR),
    Row("fork", "worst fork during that", "ms"),
    Row("delay_1", "real-time delay, 1 function", "ms"),
    Row("delay_100", "real-time delay, 100 functions", "ms"),
    Row("memory_1000", "memory per function", "bytes"),
    Row("shadow_1000000", "shadow get among 1,000,000", "instr."),
    Row("shadow_1000", "shadow get among 1,000", "instr."),
    Row("shadow_alloc", "shadow alloc among 1,000", "instr."),
    Row("shadow_free", "shadow free among 1,000", "instr."),
    Row("fork_exit", "fork, exit and wait", "instr.", charted=False),
    Row("yield", "a round of sched_yield()", "instr.", charted=False),
    Row("enable_10000", "enable 10,000 functions", "ms", max_over_floor=NEAR_FLOOR),
    Row("growth", "the same, over 1,000", "times"),
    Row("disable_10000", "disable 10,000 functions", "ms"),
    Row("memory_10000", "memory per function of 10,000", "bytes"),
    Row("threads_100000", "enable among 100,000 threads", "ms", max_over_floor=NEAR_FLOOR),
    Row("fork_100000", "worst fork during that", "ms"),
]


class Result(NamedTuple):
    """The samples of one row. A list is empty if the run did not measure it."""

    row: Row
    stock: list[float]
    ours: list[float]
    floor: list[float]

    @property
    def ratio(self) -> float | None:
        if self.stock and self.ours and median(self.ours) > 0:
            return median(self.stock) / median(self.ours)
        return None

    def check_targets(self) -> dict[str, bool]:
        """Map each target that this run can check to whether it is met."""
        row, targets = self.row, {}
        if row.max_over_floor and self.ours and self.floor:
            times = median(self.ours) / median(self.floor)
            targets[f"{times:.2f} of floor, at most {row.max_over_floor}"] = (
                times <= row.max_over_floor)
        if self.ratio and row.min_ratio:
            targets[f"ratio {number(row.min_ratio)}"] = self.ratio >= row.min_ratio
        elif self.ratio:
            noise = TIME_NOISE if row.unit == "ms" else COUNT_NOISE
            targets["not behind"] = self.ratio >= 1 - noise
        return targets


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def read_results(lines: Iterable[str]) -> list[Result]:
    """Parse lines of "KERNEL ROW VALUE", and return the rows that have samples."""
    samples: dict[tuple[str, str], list[float]] = defaultdict(list)
    for line in lines:
        kernel, key, value = line.split()
        samples[kernel, key].append(float(value))

    small, big = samples["ours", "enable_1000"], samples["ours", "enable_10000"]
    if small and big:
        samples["ours", "growth"] = [median(big) / median(small)]

    # Stock ignores the mark, so both kinds of patch share its samples, and the floor.
    results = [Result(row, samples["stock", row.key],
                      samples[row.kernel, f"unmarked_{row.key}" if row.unmarked else row.key],
                      samples[row.kernel, f"floor_{row.key}"]) for row in ROWS]
    if any(result.ours for result in results):
        return [result for result in results if result.ours]
    return [result for result in results if result.stock and not result.row.unmarked]
