# SPDX-License-Identifier: GPL-2.0
"""Measure a command, and print its cost as a row of a table."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from kernel import Kernel


class Cost(NamedTuple):
    wall: float
    cpu: float
    mebibytes: int  # of the largest process


def measure(command: list[str | Path], cwd: Path, status: int = 0) -> Cost:
    start = time.monotonic()
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.DEVNULL) as process:
        _, result, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(result)
    if process.returncode != status:
        sys.exit(f"timings: status {process.returncode} from {' '.join(map(str, command))}")
    return Cost(time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10)


def compile_alone(kernel: Kernel, unit: str, out: Path) -> Cost:
    words = [word for word in kernel.command(unit) if not word.startswith("-Wp,-MMD")]
    words[words.index("-o") + 1] = str(out / "alone.o")
    return measure([*words], kernel.build)


def show(label: str, cost: Cost, beside: str = "") -> None:
    print(f"{label:52}{cost.wall:7.1f}{cost.cpu:7.1f}{cost.mebibytes:6}  {beside}".rstrip(),
          flush=True)
