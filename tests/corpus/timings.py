# SPDX-License-Identifier: GPL-2.0
"""How long "klpctl build" takes, beside the compiler's own time.

usage: timings.py KLPCTL BUILD DEBIAN-ROOT DEBIAN-RELEASE OUT
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import growth
from costs import compile_alone, measure, show
from kernel import Kernel

FUNCTIONS = {"fs/eventfd.c": "eventfd_ctx_put", "fs/namei.c": "path_put",
             "net/ipv4/tcp_input.c": "tcp_rcv_space_adjust"}
FILES = list(FUNCTIONS)
HEADER_UNITS = 100
NO_CHANGE = 13


def write_diff(kernel: Kernel, name: str, text: str, out: Path) -> Path:
    diff = out / f"{Path(name).stem}.diff"
    diff.write_text(subprocess.run(
        ["diff", "-u", f"--label=a/{name}", f"--label=b/{name}", kernel.source / name, "-"],
        input=text, capture_output=True, text=True, check=False).stdout)
    return diff


def write_fix(kernel: Kernel, name: str, out: Path) -> Path:
    """Write a diff that adds one instruction to one function of the file."""
    lines = (kernel.source / name).read_text().splitlines(keepends=True)
    at = next(i for i, line in enumerate(lines)
              if line == "{\n" and lines[i - 1].startswith(f"void {FUNCTIONS[name]}("))
    lines.insert(at + 1, '\tasm volatile("nop");\n')
    return write_diff(kernel, name, "".join(lines), out)


def main(klpctl: Path, kernel: Kernel, root: str, release: str, out: Path) -> None:
    uncached: list[str | Path] = [klpctl, "build", "--cache-size", "0"]
    from_tree = [*uncached, "--kdir", kernel.build]
    from_packages = [*uncached, "--root", root, "--release", release]
    out.mkdir()
    print(f"\n{'seconds, seconds of CPU, and MiB':52}")
    for name in FILES:
        alone = compile_alone(kernel, name, out).wall
        show(f"a fix to {name}", measure([*from_tree, write_fix(kernel, name, out)], out),
             f"it compiles in {alone:.1f}")

    header = min((name for name in kernel.readers if name.startswith("include/linux/")
                  and all(unit.endswith(".c") for unit in kernel.readers[name])),
                 key=lambda name: (abs(len(kernel.readers[name]) - HEADER_UNITS), name))
    diff = write_diff(kernel, header, (kernel.source / header).read_text() + "#define MORE_\n", out)
    show(f"a macro in {header}, for {len(kernel.readers[header])} units",
         measure([*from_tree, diff], out, NO_CHANGE))

    growth.main(klpctl, kernel, out / "growth")

    os.environ["XDG_CACHE_HOME"] = str(out / "cache")
    try:
        for when in "the first time", "later":
            show(f"{FILES[0]} from Debian's packages, {when}",
                 measure([*from_packages, write_fix(kernel, FILES[0], out)], out))
    finally:
        shutil.rmtree(out / "cache", ignore_errors=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Kernel(Path(sys.argv[2])), sys.argv[3], sys.argv[4], Path(sys.argv[5]))
