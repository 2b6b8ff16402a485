# SPDX-License-Identifier: GPL-2.0
"""The journal of a roll-out: a JSON file with each host's outcome.

It decides the order of the hosts, and when to stop and revert. A roll-out has these states:

    rolling --> finished
       |
       +------> undoing --> undone

A host is recorded as "touched" before it is changed. So after an interruption, the next run
knows every host that it may have to revert.
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .output import table, write_json

Json = dict[str, Any]
Results = Mapping[str, Mapping[str, Any]]

# Documentation/livepatch/fleet.rst lists the outcomes. "lost" means that a host which the
# roll-out touched gave no result.
PATCHED = ("applied", "current")
# These outcomes are not caused by the patch, so they do not count towards max_failures.
LEFT_OUT = ("unreachable", "no-build", "unsupported")
SUCCESSFUL = (*PATCHED, "ready", "taken-back")


class RolloutError(Exception):
    """The roll-out's settings or its journal do not allow it to run."""


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.data: Json = json.loads(path.read_text())
            if not {"version", "inventory", "state", "hosts"} <= set(self.data):
                raise ValueError("it lacks members")
        except FileNotFoundError:
            self.data = {"state": "finished"}
        except (ValueError, TypeError) as error:
            raise RolloutError(f"{path} is no journal of a roll-out: {error}") from None

    @property
    def hosts(self) -> dict[str, Json]:
        hosts: dict[str, Json] = self.data["hosts"]
        return hosts

    @property
    def rolling(self) -> bool:
        return bool(self.data["state"] == "rolling")

    def save(self) -> None:
        write_json(self.path, self.data)

    def begin(self, version: str, inventory: list[str], max_failures: int) -> None:
        """Start a new roll-out, or resume an unfinished one of the same version and inventory."""
        if self.data["state"] in ("finished", "undone"):
            self.data = {"version": version, "inventory": inventory, "state": "rolling",
                         "reason": None, "hosts": {}}
        elif (self.data["version"], self.data["inventory"]) != (version, inventory):
            raise RolloutError(f"{self.path} is of an unfinished roll-out of version "
                               f"{self.data['version']} to {', '.join(self.data['inventory'])}: "
                               "run that again, or remove the file to leave its hosts as they are")
        elif self.rolling:
            # Forget the untouched hosts, so that their earlier outcomes do not count.
            self.data["hosts"] = {name: host for name, host in self.hosts.items()
                                  if host["touched"]}
        self.data.update(max_failures=max_failures, waves=0)

    def record(self, name: str, result: Mapping[str, Any]) -> None:
        host = self.hosts.setdefault(name, {"release": None, "touched": False})
        outcome = result.get("outcome") or ("unreachable" if result.get("unreachable")
                                            else "failed")
        # A touched host that does not answer counts as a failure: the patch may have crashed it.
        if host["touched"] and "outcome" not in result:
            outcome = "lost"
        if host["touched"] and outcome == "current":
            outcome = "applied"
        host.update(outcome=outcome, msg=str(result.get("msg", "")).strip(),
                    release=result.get("release", host["release"]))

    def failures(self) -> list[str]:
        """Return the hosts that count towards max_failures."""
        return [name for name, host in self.hosts.items() if host["outcome"] not in SUCCESSFUL
                and (host["touched"] or host["outcome"] not in LEFT_OUT)]

    def stop(self, reason: str) -> None:
        self.data.update(state="undoing", reason=reason)

    def stop_if_over_limit(self) -> None:
        count, limit = len(self.failures()), self.data["max_failures"]
        if count > limit:
            self.stop(f"{count} failed, and the limit is {limit}")

    def record_rehearsals(self, results: Results, canaries: list[str]) -> list[str]:
        """Return the hosts to patch, in order: canaries, one of each other kernel, the rest."""
        for name, result in results.items():
            self.record(name, result)
        self.stop_if_over_limit()
        ready = [name for name in results if self.hosts[name]["outcome"] == "ready"]
        first = [name for name in canaries
                 if name in results and self.hosts[name]["outcome"] == "ready"]
        kernels: dict[str, str] = {}
        for name in first + ready:
            kernels.setdefault(self.hosts[name]["release"], name)
        return list(dict.fromkeys([*first, *kernels.values(), *ready])) if self.rolling else []

    def start_wave(self, names: list[str]) -> None:
        self.data["waves"] += 1
        for name in names:
            self.hosts[name].update(touched=True, outcome="lost", msg="its wave was interrupted")

    def end_wave(self, results: Results) -> None:
        for name, result in results.items():
            self.record(name, result)
        failed = [name for name in results if self.hosts[name]["outcome"] not in PATCHED]
        if failed and self.data["waves"] == 1:
            self.stop(f"the canary {failed[0]} failed")
        else:
            self.stop_if_over_limit()

    def to_undo(self) -> list[str]:
        return [name for name, host in self.hosts.items()
                if host["touched"] and self.data["state"] == "undoing"]

    def record_reverts(self, results: Results) -> None:
        for name, result in results.items():
            host = self.hosts[name]
            # Remember why a host failed, so that the summary can say so after it is reverted.
            was = host.pop("was", None) or {"outcome": host["outcome"], "msg": host["msg"]}
            if result.get("outcome") not in ("taken-back", "current"):
                host.update(outcome="stranded", msg=str(result.get("msg", "")).strip(), was=was)
            elif was["outcome"] in (*SUCCESSFUL, "stranded"):
                host.update(outcome="taken-back", msg="", touched=False)
            else:
                host.update(was, touched=False)

    def end(self) -> None:
        if self.rolling:
            self.data["state"] = "finished"
        elif not self.to_undo():
            self.data["state"] = "undone"

    def problem_hosts(self) -> list[str]:
        """Return the hosts that failed or were left out."""
        return [name for name, host in self.hosts.items() if host["outcome"] not in SUCCESSFUL]

    def conclusion(self, rehearsal: bool) -> str:
        version, reason = self.data["version"], self.data["reason"]
        if rehearsal:
            return (f"Version {version} would be stopped: {reason}." if reason else
                    f"Version {version} would go to the hosts that are ready.")
        if self.data["state"] == "undoing":
            return (f"Version {version} was stopped: {reason}. {len(self.to_undo())} of the hosts "
                    "may still have it; run this again to take them back.")
        if self.data["state"] == "undone":
            return f"Version {version} was stopped: {reason}. Each host that it reached is back."
        count = sum(host["outcome"] in PATCHED for host in self.hosts.values())
        return f"Version {version} is in force on {count} of {len(self.hosts)} hosts."

    def summary(self, rehearsal: bool) -> str:
        counts = Counter(host["outcome"] for host in self.hosts.values())
        rows = [[name, *(self.hosts[name][key] for key in ("release", "outcome", "msg"))]
                for name in self.problem_hosts()]
        return "\n".join(filter(None, (
            table([["HOST", "KERNEL", "OUTCOME", "WHY"], *rows]) if rows else "",
            ", ".join(f"{count} {outcome}" for outcome, count in sorted(counts.items())),
            self.conclusion(rehearsal))))
