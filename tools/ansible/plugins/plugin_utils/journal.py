# SPDX-License-Identifier: GPL-2.0
"""A roll-out's record, and the decisions that follow from it.

    rolling --> finished
       |
       +------> undoing --> undone

A host is marked as touched before it is, so a later run knows all that it may have to take back.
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

PATCHED = ("applied", "current")
# These say nothing of the patch, so they are reported and not counted.
LEFT_OUT = ("unreachable", "no-build", "unsupported")
NO_FAULT = (*PATCHED, "ready", "taken-back")


class Refusal(Exception):
    pass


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
            raise Refusal(f"{path} is no journal of a roll-out: {error}") from None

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
        if self.data["state"] in ("finished", "undone"):
            self.data = {"version": version, "inventory": inventory, "state": "rolling",
                         "reason": None, "hosts": {}}
        elif (self.data["version"], self.data["inventory"]) != (version, inventory):
            raise Refusal(f"{self.path} is of an unfinished roll-out of version "
                          f"{self.data['version']} to {', '.join(self.data['inventory'])}: "
                          "run that again, or remove the file to leave its hosts as they are")
        elif self.rolling:
            self.data["hosts"] = {name: host for name, host in self.hosts.items()
                                  if host["touched"]}
        self.data.update(max_failures=max_failures, waves=0)

    def record(self, name: str, result: Mapping[str, Any]) -> None:
        host = self.hosts.setdefault(name, {"release": None, "touched": False})
        outcome = result.get("outcome") or ("unreachable" if result.get("unreachable")
                                            else "failed")
        # The patch may be why it does not answer.
        if host["touched"] and "outcome" not in result:
            outcome = "lost"
        if host["touched"] and outcome == "current":
            outcome = "applied"
        host.update(outcome=outcome, msg=str(result.get("msg", "")).strip(),
                    release=result.get("release", host["release"]))

    def failures(self) -> list[str]:
        return [name for name, host in self.hosts.items() if host["outcome"] not in NO_FAULT
                and (host["touched"] or host["outcome"] not in LEFT_OUT)]

    def stop(self, reason: str) -> None:
        self.data.update(state="undoing", reason=reason)

    def weigh(self) -> None:
        count, limit = len(self.failures()), self.data["max_failures"]
        if count > limit:
            self.stop(f"{count} failed, and the limit is {limit}")

    def rehearsed(self, results: Results, canaries: list[str]) -> list[str]:
        """Returns the hosts to patch: the canaries, one of each other kernel, and the rest."""
        for name, result in results.items():
            self.record(name, result)
        self.weigh()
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
            self.weigh()

    def to_undo(self) -> list[str]:
        return [name for name, host in self.hosts.items()
                if host["touched"] and self.data["state"] == "undoing"]

    def undone(self, results: Results) -> None:
        for name, result in results.items():
            host = self.hosts[name]
            # What a host failed of is still worth knowing once it is back.
            was = host.pop("was", None) or {"outcome": host["outcome"], "msg": host["msg"]}
            if result.get("outcome") not in ("taken-back", "current"):
                host.update(outcome="stranded", msg=str(result.get("msg", "")).strip(), was=was)
            elif was["outcome"] in (*NO_FAULT, "stranded"):
                host.update(outcome="taken-back", msg="", touched=False)
            else:
                host.update(was, touched=False)

    def end(self) -> None:
        if self.rolling:
            self.data["state"] = "finished"
        elif not self.to_undo():
            self.data["state"] = "undone"

    def at_fault(self) -> list[str]:
        return [name for name, host in self.hosts.items() if host["outcome"] not in NO_FAULT]

    def verdict(self, rehearsal: bool) -> str:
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
                for name in self.at_fault()]
        return "\n".join(filter(None, (
            table([["HOST", "KERNEL", "OUTCOME", "WHY"], *rows]) if rows else "",
            ", ".join(f"{count} {outcome}" for outcome, count in sorted(counts.items())),
            self.verdict(rehearsal))))
