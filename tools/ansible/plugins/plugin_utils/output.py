# SPDX-License-Identifier: GPL-2.0
"""Format tables and write JSON files on the controller."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path


def cell(text: str | None) -> str:
    """Put a host's message on one line, and escape any terminal control characters in it."""
    joined = "; ".join(line.removeprefix("klpctl: ") for line in (text or "-").splitlines())
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in joined)


def table(rows: Sequence[Sequence[str | None]]) -> str:
    cells = [[cell(text) for text in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def write_json(path: Path, document: object) -> None:
    """Replace the file atomically, so that an interruption leaves the old one or the new."""
    new = path.with_name(f".{path.name}.new")
    with new.open("w") as file:
        file.write(json.dumps(document, indent=1) + "\n")
        file.flush()
        os.fsync(file.fileno())
    new.replace(path)
