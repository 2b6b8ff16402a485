# SPDX-License-Identifier: GPL-2.0
"""Predict whether a package's patches would load cleanly, without running any of their code."""

from __future__ import annotations

from pathlib import Path

from .host import Failure, Host, Json, last_lines

# The outcome for each severity of "klpctl rehearse" that stops a change, the worst first.
OUTCOMES = {"refusal": "refused", "unsafe": "refused", "stall": "would-stall", "unknown": "unknown"}


def unpack(host: Host, deb: Path, work: Path) -> list[Path]:
    host.run("dpkg-deb", "--extract", deb, work / "files", outcome="not-fetched")
    files = sorted((work / "files/usr/lib/klpctl" / host.release).glob("*.ko*"))
    if not files:
        raise Failure("no-build", f"{deb.name} has no patch for Linux {host.release}")
    return files


def predicted_failures(rehearsal: Json) -> list[Failure]:
    """Return one Failure for each severity in the findings of "klpctl rehearse"."""
    found = []
    for severity, outcome in OUTCOMES.items():
        findings = [item for item in rehearsal["findings"] if item["severity"] == severity]
        lines = [item["message"] for item in findings]
        if severity == "refusal" and {"build", "vermagic"} & {item["check"] for item in findings}:
            outcome = "no-build"
        lines += [f"{task['comm']} ({task['pid']}) is in {task['function'] or 'the kernel'}"
                  for task in (rehearsal["sample"] or {}).get("blockers", [])
                  if task["severity"] == severity][:5]
        if lines:
            found.append(Failure(outcome, "; ".join(lines)))
    return found


def rehearse(host: Host, files: list[Path], cves: list[str], tolerate: list[str]) -> list[Json]:
    """Rehearse each file, and raise the first failure whose outcome is not in `tolerate`."""
    rehearsals = [host.query("rehearse", file) for file in files]
    found = [failure for rehearsal in rehearsals for failure in predicted_failures(rehearsal)]
    # To "klpctl rehearse", that a probation could not go back is only a warning.
    found += [Failure("unsupported", item["message"]) for rehearsal in rehearsals
              for item in rehearsal["findings"]
              if item["check"] == "undo" and host.module.params["probation"]]
    # Each file is rehearsed alone, so a CVE that it drops may be fixed by another file of the
    # package. `cves` lists those that would be fixed with the whole package loaded.
    lost = {cve for rehearsal in rehearsals for cve in (rehearsal["losses"] or {}).get("cves", [])}
    if lost - set(cves):
        found.append(Failure("loses-fixes",
                             f"{', '.join(sorted(lost - set(cves)))} would no longer be fixed"))
    for failure in found:
        if failure.outcome not in tolerate:
            raise failure
        host.module.warn(f"{failure.outcome}: {failure}")
    return rehearsals


def check_health(host: Host, command: str, limit: int) -> None:
    """Run the health check before any change, so that an old failure is not put on the patch."""
    status, out, err = host.call("timeout", "--kill-after=1", str(limit), "/bin/sh", "-c",
                                 f"exec </dev/null\n{command}")
    if status:
        raise Failure("unhealthy", last_lines(
            f"{out}\n{err}\nthe check ends with status {status} before any change"))
