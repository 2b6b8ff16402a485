# SPDX-License-Identifier: GPL-2.0
"""Compile the reference for check.py: a unit with and without a change, by kbuild's command."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kernel import Kernel


def files_of(diff: Path) -> list[str]:
    text = diff.read_text(errors="replace")
    return sorted(set(re.findall(r"^(?:\+\+\+|---) [ab]/(\S+)", text, re.MULTILINE)))


class Reference:
    """A copy of the source. Hard links will do, as patch replaces a file and never writes to one."""

    def __init__(self, kernel: Kernel, work: Path) -> None:
        self.kernel, self.work, self.source = kernel, work, work / "source"
        work.mkdir()
        subprocess.run(["cp", "-al", kernel.source, self.source], check=True)

    def remove(self) -> None:
        shutil.rmtree(self.work)

    @contextmanager
    def changed_by(self, diff: Path) -> Iterator[None]:
        subprocess.run(["patch", "-sp1", "-F0", "--no-backup-if-mismatch", "-d", self.source,
                        "-i", diff], check=True)
        try:
            yield
        finally:
            for name in files_of(diff):
                (self.source / name).unlink(missing_ok=True)
                if (self.kernel.source / name).exists():
                    os.link(self.kernel.source / name, self.source / name)

    def compile(self, unit: str, changed: bool) -> Path:
        out = self.work / f"{changed}.o"
        words = [word for word in self.kernel.command(unit)
                 if not word.startswith(("-Wp,-MMD", "-g"))]
        words[words.index("-o") + 1] = str(out)
        if changed:
            words = [word.replace(f"{self.kernel.source}/", f"{self.source}/") for word in words]
        subprocess.run([*words, "-w"], cwd=self.kernel.build, check=True)
        return out
