# SPDX-License-Identifier: GPL-2.0
"""Compile the reference for check.py: a copy of the kernel with the changes applied, by kbuild."""

import os
import subprocess
from pathlib import Path

from changes import Change
from kernel import Kernel


def copy_kernel(kernel: Kernel, work: Path) -> Kernel:
    """Hard links will do for the source, as patch replaces a file and never writes into one."""
    source, build = work / "source", work / "build"
    work.mkdir()
    subprocess.run(["cp", "-al", kernel.source, source], check=True)
    subprocess.run(["cp", "-a", kernel.build, build], check=True)
    (build / "source").unlink()
    (build / "source").symlink_to(source)
    # Rewrite the paths in the saved commands, or kbuild would compile everything again.
    for path in [*build.rglob(".*.cmd"), *(build / "tools").rglob(".*.d")]:
        times = path.stat()
        path.write_bytes(path.read_bytes().replace(bytes(kernel.source), bytes(source))
                         .replace(bytes(kernel.build), bytes(build)))
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
    return Kernel(build)


def build_reference(kernel: Kernel, changes: list[Change], work: Path, jobs: int) -> Kernel:
    """Compile every object, but link nothing: a change may drop a function that others call."""
    fixed = copy_kernel(kernel, work)
    for change in changes:
        subprocess.run(["patch", "-sp1", "-F0", "--no-backup-if-mismatch", "-d", fixed.source,
                        "-i", change.diff], check=True)
    log = work.with_suffix(".log")
    with open(log, "wb") as file:
        if subprocess.run(["make", "-C", fixed.source, f"O={fixed.build}", f"-j{jobs}", "./"],
                          stdout=file, stderr=subprocess.STDOUT, check=False).returncode:
            raise ValueError(f"the fixed kernel does not compile; see {log}")
    return fixed


def without_shared_units(changes: list[Change]) -> list[Change]:
    """Pick changes that share no unit, so that one build shows the effect of each alone."""
    taken: set[str] = set()
    result = []
    for change in sorted(changes, key=lambda change: not change.path.endswith(".c")):
        if taken.isdisjoint(change.units):
            taken.update(change.units)
            result.append(change)
    return result
