# SPDX-License-Identifier: GPL-2.0
"""A guest kernel's build directory: its units, and what each of them reads."""

import os
import re
import shlex
from functools import cached_property
from pathlib import Path

# These are compiled with the kernel, but are no part of it once it runs.
NOT_THE_KERNEL = ("arch/x86/boot/", "arch/x86/realmode/rm/", "scripts/", "tools/")
# The build has our livepatch files and both tarballs have stock's, so their diffs cannot apply.
LEFT_OUT = re.compile(r"(^|/)livepatch")


class Kernel:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.source = (build / "source").resolve()

    def record(self, unit: str) -> str:
        path = self.build / unit
        return path.with_name(f".{path.stem}.o.cmd").read_text()

    def command(self, unit: str) -> list[str]:
        """How kbuild compiled it, without the objtool step."""
        return shlex.split(self.record(unit).split(" := ", 1)[1].split("\n")[0].split(" ; ")[0])

    @cached_property
    def readers(self) -> dict[str, list[str]]:
        """For each file of the source that is compiled or included, the units that read it."""
        top = re.escape(f"{self.source}/")
        result: dict[str, list[str]] = {}
        for path in sorted(self.build.rglob(".*.o.cmd")):
            text = path.read_text()
            unit = re.search(rf"^source_\S+ := {top}(\S+)", text, re.MULTILINE)
            if not unit or str(path.relative_to(self.build)).startswith(NOT_THE_KERNEL):
                continue
            for name in {unit[1], *re.findall(rf"^  {top}(\S+)", text, re.MULTILINE)}:
                result.setdefault(os.path.normpath(name), []).append(unit[1])
        return {name: units for name, units in result.items() if not LEFT_OUT.search(name)}
