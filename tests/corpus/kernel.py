# SPDX-License-Identifier: GPL-2.0
"""A kernel to make patches for: its units, what each of them reads, and its modules."""

import lzma
import os
import re
import shlex
import subprocess
from functools import cached_property
from pathlib import Path

# These are compiled with the kernel, but are no part of it once it runs.
NOT_THE_KERNEL = ("arch/x86/boot/", "arch/x86/realmode/rm/", "scripts/", "tools/")
# The build has our livepatch files and both tarballs have stock's, so their diffs cannot apply.
LEFT_OUT = re.compile(r"(^|/)livepatch")


def module_name(path: Path) -> str:
    return path.name.partition(".")[0].replace("-", "_")


class Kernel:
    """The build directory of a guest kernel."""

    def __init__(self, build: Path) -> None:
        self.build = build
        self.name = build.name
        self.source = (build / "source").resolve()
        self.vmlinux = build / "vmlinux"
        self.options: list[str | Path] = ["--kdir", build]

    def command(self, unit: str) -> list[str]:
        """How kbuild compiled it, without the objtool step."""
        path = self.build / unit
        record = path.with_name(f".{path.stem}.o.cmd").read_text()
        return shlex.split(record.split(" := ", 1)[1].split("\n")[0].split(" ; ")[0])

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

    @cached_property
    def modules(self) -> dict[str, Path]:
        return {module_name(path): path for path in self.build.rglob("*.ko")}

    def copy_module(self, name: str, out: Path) -> list[Path]:
        """Put a module and those that it needs into `out`. Return them in the order to load."""
        path, copy = self.modules[name], out / f"{name}.ko"
        if not copy.exists():
            copy.write_bytes(lzma.decompress(path.read_bytes()) if path.suffix == ".xz"
                             else path.read_bytes())
        needs = subprocess.run(["/sbin/modinfo", "-F", "depends", copy], capture_output=True,
                               text=True, check=True).stdout
        return [file for other in re.findall(r"[\w-]+", needs)
                for file in self.copy_module(other.replace("-", "_"), out)] + [copy]


class PackagedKernel(Kernel):
    """Debian's packages, unpacked under `root`. klpctl must have prepared them in `cache`."""

    def __init__(self, root: Path, release: str, cache: Path) -> None:
        super().__init__(cache / "klpctl" / release / "build")
        self.root, self.name = root, release
        self.source = self.build.with_name("source")
        self.vmlinux = root / "usr/lib/debug/lib/modules" / release / "vmlinux"
        self.image = root / f"boot/vmlinuz-{release}"
        self.options = ["--root", root, "--release", release]

    @cached_property
    def commands(self) -> dict[str, str]:
        lines = self.build.with_name("commands").read_text().splitlines()
        return {line.split()[-1].removeprefix(f"{self.source}/"): line for line in lines}

    def command(self, unit: str) -> list[str]:
        return shlex.split(self.commands[unit])

    @cached_property
    def modules(self) -> dict[str, Path]:
        return {module_name(path): path for top in ("lib", "usr/lib")
                for path in (self.root / top / "modules" / self.name).rglob("*.ko*")}
