# SPDX-License-Identifier: GPL-2.0
"""Write the real changes: a diff for each file that a kernel reads, back to an older source.

usage: changes.py BUILD NEWER OLDER OUT
"""

import subprocess
import sys
from pathlib import Path

from kernel import Kernel


def write_changes(kernel: Kernel, newer: Path, older: Path, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for name in sorted(kernel.readers):
        now, then = newer / name, older / name
        if not now.exists() or not then.exists() or now.read_bytes() == then.read_bytes():
            continue
        with open(out / f"{name.replace('/', '%')}.diff", "wb") as file:
            result = subprocess.run(["diff", "-up", f"--label=a/{name}", f"--label=b/{name}",
                                     now, then], stdout=file, check=False)
        if result.returncode != 1:
            sys.exit(f"corpus: cannot compare the two versions of {name}")


if __name__ == "__main__":
    write_changes(Kernel(Path(sys.argv[1])), *map(Path, sys.argv[2:]))
