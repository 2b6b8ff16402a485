# SPDX-License-Identifier: GPL-2.0
"""Make the real changes: for each source file of a kernel, a diff back to an older release."""

import re
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

from kernel import Kernel


@dataclass(frozen=True)
class Change:
    path: str
    diff: Path
    units: tuple[str, ...]


def version_of(makefile: str) -> str:
    return ".".join(re.findall(r"^(?:VERSION|PATCHLEVEL|SUBLEVEL) = (\d+)", makefile, re.MULTILINE))


def read_older(tarball: Path, names: set[str]) -> dict[str, bytes]:
    texts = {}
    with subprocess.Popen(["xz", "-dcT0", tarball], stdout=subprocess.PIPE) as xz:
        with tarfile.open(fileobj=xz.stdout, mode="r|", bufsize=1 << 16) as archive:
            for member in archive:
                name = member.name.partition("/")[2]
                if name in names and member.isfile() and (file := archive.extractfile(member)):
                    texts[name] = file.read()
        xz.communicate()
    if xz.returncode or "Makefile" not in texts:
        raise ValueError(f"{tarball} is not a kernel's source")
    return texts


def write_changes(kernel: Kernel, newer: Path, tarball: Path, out: Path) -> tuple[str, list[Change]]:
    """Write the diffs to `out`. Return a title that names the two versions, and the changes."""
    older = read_older(tarball, {"Makefile", *kernel.readers})
    title = (f"{version_of((newer / 'Makefile').read_text())} back to "
             f"{version_of(older.pop('Makefile').decode())}")
    changes = []
    out.mkdir(parents=True)
    for name, text in sorted(older.items()):
        if not (newer / name).exists() or (newer / name).read_bytes() == text:
            continue
        result = subprocess.run(["diff", "-up", f"--label=a/{name}", f"--label=b/{name}",
                                 newer / name, "-"], input=text, capture_output=True, check=False)
        if result.returncode != 1:
            raise ValueError(f"cannot compare the two versions of {name}")
        changes.append(Change(name, out / f"{name.replace('/', '%')}.diff",
                              tuple(kernel.readers[name])))
        changes[-1].diff.write_bytes(result.stdout)
    return title, changes
