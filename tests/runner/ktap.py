# SPDX-License-Identifier: GPL-2.0
"""Count the passes, skips and failures in one test's KTAP output."""

import re
from dataclasses import dataclass, field

KSFT_SKIP = 4
# A skip's reason starts with this if the host kernel, on this architecture, can never run the case.
# Such a skip is always allowed.
HOST_LACKS = "# SKIP: this host "


@dataclass
class Result:
    passed: int = 0
    skipped: int = 0
    failures: list[str] = field(default_factory=list)


def parse(lines: list[str], status: int | str, may_skip: bool) -> Result:
    """Count the top-level cases. `status` is the exit code, or why there is none."""
    result = Result()
    plan = None
    cases = 0
    host_lacks_it = False

    def skip(what: str) -> None:
        if may_skip or host_lacks_it:
            result.skipped += 1
        else:
            result.failures.append(f"may not be skipped on this kernel: {what}")

    for line in lines:
        skips = re.search(r"#\s*SKIP\b", line, re.IGNORECASE)
        if match := re.match(r"1\.\.(\d+)\s*(#|$)", line):
            plan = int(match[1])
            if plan == 0 and skips and status in (0, KSFT_SKIP):
                skip(line)
                return result
        elif line.startswith(HOST_LACKS):
            host_lacks_it = True
        elif line.startswith("Bail out!"):
            result.failures.append(line)
        elif re.match(r"not ok\b", line):
            cases += 1
            result.failures.append(line)
            host_lacks_it = False
        elif re.match(r"ok\b", line):
            cases += 1
            if skips:
                skip(line)
            else:
                result.passed += 1
            host_lacks_it = False

    if isinstance(status, str):
        result.failures.append(status)
    elif plan is None:
        result.failures.append(f"printed no plan (status {status})")
    elif plan != cases or not cases:
        result.failures.append(f"planned {plan} cases and ran {cases}")
    elif status and not result.failures and not (status == KSFT_SKIP and result.skipped):
        result.failures.append(f"exited with status {status}")
    return result
