# SPDX-License-Identifier: GPL-2.0
"""Load, replace and unload built patches in a guest."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from builder import Result
from kernel import Kernel, PackagedKernel

HERE = Path(__file__).resolve().parent
# Ample for the debug kernel under emulation.
SECONDS_A_PATCH = 120
WORKLOAD_MODULES = ("binfmt_misc", "inet_diag", "tcp_diag")


@dataclass
class Guests:
    kernel: Kernel
    snapshot: Path
    workload: Path
    successor: Path  # a cumulative patch that replaces each of the others

    def write_plan(self, results: list[Result], work: Path) -> None:
        """Each line has a patch, or "-" for none, and then the modules to load first."""
        lines = []
        for patch, names in [("-", WORKLOAD_MODULES),
                             *((shutil.copy(each.module, work), each.modules) for each in results)]:
            files = [file for name in names for file in self.kernel.copy_module(name, work)]
            lines.append(" ".join(map(str, [patch, *dict.fromkeys(files)])) + "\n")
        (work / "plan").write_text("".join(lines))
        shutil.copy(self.workload, work / "workload")
        shutil.copy(self.successor, work / "successor.ko")

    def boot_options(self, work: Path) -> list[str | Path]:
        if not isinstance(self.kernel, PackagedKernel):
            return ["--snapshot", self.snapshot, "--append", "panic_on_warn=1", "--",
                    HERE / "exercise", work]
        subprocess.run([HERE / "make-initramfs", self.snapshot / "bin/klpctl", work], check=True)
        return ["--image", self.kernel.image, "--initramfs", f"{work}.initramfs",
                "--memory", "4096"]

    def boot(self, results: list[Result], log: Path) -> tuple[int, str]:
        """A kernel report ends the boot, so it is blamed on the patch that was loaded then."""
        work = log.with_suffix(".files")
        work.mkdir()
        self.write_plan(results, work)
        done = subprocess.run([HERE / "../../scripts/guest/boot", "--log", log,
                               "--timeout", str(600 + SECONDS_A_PATCH * len(results)),
                               *self.boot_options(work)],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              errors="replace", check=False)
        for path in work, Path(f"{work}.initramfs"):
            shutil.rmtree(path, ignore_errors=True)
        log.with_suffix(".out").write_text(done.stdout)
        return done.returncode, (log.read_text(errors="replace")
                                 if isinstance(self.kernel, PackagedKernel) else done.stdout)

    def exercise(self, results: list[Result]) -> None:
        """Set `error` for each patch that fails. The patches after it get a new guest."""
        while results:
            log = results[0].module.with_suffix(".console")
            status, output = self.boot(results, log)
            for result, match in zip(results, re.finditer(r"^rehearsed \S+ (\S*) (\d+)", output,
                                                          re.MULTILINE)):
                result.rehearsal, result.modules_missing = match[1], int(match[2])
            begun = len(re.findall(r"^begin lp_", output, re.MULTILINE))
            ended = len(re.findall(r"^end lp_", output, re.MULTILINE))
            if not status and ended == len(results):
                return
            if begun == ended:
                raise ValueError(f"a guest failed, and no one patch is to blame; see {log} and "
                                 f"{log.with_suffix('.out')}")
            results[ended].error = f"it failed in a guest; see {log} and {log.with_suffix('.out')}"
            results = results[begun:]
