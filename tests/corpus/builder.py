# SPDX-License-Identifier: GPL-2.0
"""Run "klpctl build", and classify its outcome."""

import json
import re
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kernel import Kernel

OUTCOMES = {0: ("built",), 13: ("no-change",), 14: ("refused", "does-not-compile")}
STATUSES = ("not-affected", "patched", "partial", "needs-review", "needs-reboot")
BAD_FILE = 3
TIMEOUT = 7200


@dataclass
class Result:
    """One build. `error` describes a bug in the builder or in its patch; a refusal is not one."""

    subject: str
    module: Path
    outcome: str
    reason: str = ""
    error: str = ""
    rehearsal: str = ""
    modules_missing: int = 0
    seconds: float = 0
    status: str = ""  # the most serious among its fixes
    units: list[str] = field(default_factory=list)
    functions: list[dict[str, Any]] = field(default_factory=list)
    writes: list[dict[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def modules(self) -> list[str]:
        return sorted({each["object"] for each in [*self.functions, *self.writes]} - {"vmlinux"})

    def count(self, action: str) -> int:
        return sum(function["action"] == action for function in self.functions)


def read_report(result: Result, status: int, output: str, errors: str) -> None:
    # The graft has changed the lines around a few of the changes.
    if status == BAD_FILE and re.search(r"hunk \d+ of", errors):
        result.outcome = "does-not-apply"
        return
    try:
        report = json.loads(output)
    except ValueError:
        report = {}
    if report.get("outcome") not in OUTCOMES.get(status, ()):
        result.error = f"status {status}: {errors.strip().rpartition(chr(10))[2]}"
        return
    result.outcome = report["outcome"]
    result.functions, result.warnings = report["functions"], report["warnings"]
    result.writes, result.units = report["writes"], [unit["source"] for unit in report["units"]]
    result.status = max((fix["status"] for fix in report["fixes"]), key=STATUSES.index, default="")
    if result.outcome == "refused":
        result.reason = ", ".join(sorted({finding["kind"] for finding in report["findings"]}))
    if result.module.exists() != (result.outcome == "built"):
        result.error = f"the outcome is {result.outcome}, but the output file disagrees"


def build(klpctl: Path, kernel: Kernel, subject: str, out: Path, *operands: str | Path) -> Result:
    """The module, the report and the messages stay in `out`."""
    name = "lp_" + re.sub(r"\W", "_", subject)[-48:]
    result = Result(subject, out / f"{name}.ko", "failed")
    start = time.monotonic()
    try:
        done = subprocess.run([klpctl, "build", *kernel.options, "--json", "--name", name,
                               "-o", result.module, *operands], capture_output=True, text=True,
                              errors="replace", timeout=TIMEOUT, check=False)
    except subprocess.TimeoutExpired:
        result.error = f"timed out after {TIMEOUT} s"
        return result
    result.seconds = time.monotonic() - start
    result.module.with_suffix(".json").write_text(done.stdout)
    result.module.with_suffix(".log").write_text(done.stderr)
    read_report(result, done.returncode, done.stdout, done.stderr)
    return result
