# SPDX-License-Identifier: GPL-2.0
"""Load and unload built patches in a guest."""

import re
import subprocess
from pathlib import Path

from builder import Result

HERE = Path(__file__).resolve().parent
# Ample for the debug kernel under emulation.
SECONDS_A_PATCH = 120


def boot(snapshot: Path, workload: Path, results: list[Result], log: Path) -> tuple[int, str]:
    # A report ends the boot, so that it is blamed on the patch that was loaded at the time.
    done = subprocess.run([HERE / "../../scripts/guest/boot", "--snapshot", snapshot, "--log", log,
                           "--append", "panic_on_warn=1",
                           "--timeout", str(600 + SECONDS_A_PATCH * len(results)), "--",
                           HERE / "exercise", workload, *(result.module for result in results)],
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace", check=False)
    log.with_suffix(".out").write_text(done.stdout)
    return done.returncode, done.stdout


def exercise(snapshot: Path, workload: Path, results: list[Result]) -> None:
    """Set `error` for each patch that fails. The patches after it get a new guest."""
    while results:
        log = results[0].module.with_suffix(".console")
        status, output = boot(snapshot, workload, results, log)
        for result, verdict in zip(results, re.findall(r"^rehearsed \S+ (.*)", output, re.MULTILINE)):
            result.rehearsal = verdict
        begun = len(re.findall(r"^begin lp_", output, re.MULTILINE))
        ended = len(re.findall(r"^end lp_", output, re.MULTILINE))
        if not status and ended == len(results):
            return
        if begun == ended:
            raise ValueError(f"a guest failed, and no one patch is to blame; see {log} and "
                             f"{log.with_suffix('.out')}")
        results[ended].error = f"it failed in a guest; see {log.with_suffix('.out')}"
        results = results[begun:]
