# SPDX-License-Identifier: GPL-2.0
"""The journal of a roll-out: a JSON file with each host's outcome.

It decides the order of the hosts, and when to stop and revert. A roll-out has these states:

    rolling --> finished
       |
       +------> undoing --> undone

A host is recorded as "touched" before it is changed. So after an interruption, the next run
knows every host that it may have to revert. The other hosts of a stopped roll-out are told to keep
its version out, and "kept_out" records that they did.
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
STATES = ("rolling", "finished", "undoing", "undone")
# A host takes about 100 bytes, and a few KiB with the longest message.
SIZE_MAX = 64 << 20


class RolloutError(Exception):
    """The roll-out's settings or its journal do not allow it to run."""


def has(record: object, **types: type | tuple[type, ...]) -> bool:
    return isinstance(record, dict) and all(
        name in record and isinstance(record[name], kind) for name, kind in types.items())


def is_host(host: Any) -> bool:
    return (has(host, release=(str, type(None)), touched=bool, outcome=str, msg=str)
            and ("was" not in host or has(host["was"], outcome=str, msg=str)))


def read_journal(path: Path) -> Json:
    with path.open("rb") as file:
        text = file.read(SIZE_MAX + 1)
    if len(text) > SIZE_MAX:
        raise ValueError(f"it is larger than the limit of {SIZE_MAX >> 20} MiB")
    data: Json = json.loads(text)
    if not (has(data, version=str, inventory=list, state=str, reason=(str, type(None)), hosts=dict)
            and data["state"] in STATES and all(isinstance(name, str) for name in data["inventory"])
            and all(map(is_host, data["hosts"].values()))):
        raise ValueError("a member is missing, or of the wrong kind")
    return data


def wave_sizes(wanted: list[int | str], hosts: int, canaries: int) -> list[int]:
    """Return the size of each wave. One that has the last canary and other hosts is split."""
    ends = [0]
    while ends[-1] < hosts:
        size = str(wanted[min(len(ends), len(wanted)) - 1])
        count = max(1, hosts * int(size[:-1]) // 100) if size.endswith("%") else int(size)
        ends.append(min(hosts, ends[-1] + count))
    ends = sorted({*ends, canaries})
    return [end - start for start, end in zip(ends, ends[1:])]


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.data = read_journal(path)
        except FileNotFoundError:
            self.data = {"state": "finished"}
        except (ValueError, RecursionError) as error:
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
                    release=str(result["release"]) if "release" in result else host["release"])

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

    def stop_without_canaries(self, canaries: list[str]) -> None:
        """Stop if a canary failed its rehearsal, or if none can take the patch."""
        failed = [name for name in self.failures() if name in canaries]
        if failed:
            self.stop(f"the canary {failed[0]} failed")
        elif canaries and all(self.hosts[name]["outcome"] in LEFT_OUT for name in canaries):
            self.stop("no canary can take it")

    def record_rehearsals(self, results: Results, canaries: list[str],
                          waves: list[int | str]) -> tuple[list[str], list[int]]:
        """Return the hosts to patch, and the sizes of their waves.

        The canaries come first, then one host of each other kernel, and then the rest.
        """
        for name, result in results.items():
            self.record(name, result)
        canaries = [name for name in canaries if name in results]
        self.stop_if_over_limit()
        self.stop_without_canaries(canaries)
        if not self.rolling:
            return [], []
        ready = [name for name in results if self.hosts[name]["outcome"] == "ready"]
        first = [name for name in canaries if self.hosts[name]["outcome"] == "ready"]
        kernels: dict[str, str] = {}
        for name in first + ready:
            kernels.setdefault(self.hosts[name]["release"], name)
        queue = list(dict.fromkeys([*first, *kernels.values(), *ready]))
        # The hosts of the first wave are canaries too, whether or not they were named.
        self.data["canaries"] = queue[:max([len(first), *wave_sizes(waves, len(queue), 0)[:1]])]
        return queue, wave_sizes(waves, len(queue), len(first))

    def start_wave(self, names: list[str]) -> None:
        self.data["waves"] += 1
        for name in names:
            self.hosts[name].update(touched=True, outcome="lost", msg="its wave was interrupted")

    def end_wave(self, results: Results) -> None:
        for name, result in results.items():
            self.record(name, result)
        failed = [name for name in results
                  if self.hosts[name]["outcome"] not in PATCHED and name in self.data["canaries"]]
        if failed:
            self.stop(f"the canary {failed[0]} failed")
        else:
            self.stop_if_over_limit()

    def to_undo(self) -> list[str]:
        return [name for name, host in self.hosts.items()
                if host["touched"] and self.data["state"] == "undoing"]

    def may_get_it(self) -> list[str]:
        """Return the hosts to which "apt upgrade" may still bring the stopped version."""
        return [name for name, host in self.hosts.items() if not host.get("kept_out")
                and (host["touched"] or host["outcome"] != "current")]

    def to_keep_out(self) -> list[str]:
        """Return the hosts to revert, and the untouched ones that can be told to keep it out."""
        return [name for name in self.may_get_it() if self.data["state"] == "undoing"
                and (self.hosts[name]["touched"]
                     or self.hosts[name]["outcome"] not in ("unreachable", "unsupported"))]

    def record_reverts(self, results: Results) -> None:
        for name, result in results.items():
            host = self.hosts[name]
            host["kept_out"] = result.get("outcome") in ("taken-back", "current")
            if not host["touched"]:
                continue
            # Remember why a host failed, so that the summary can say so after it is reverted.
            was = host.pop("was", None) or {"outcome": host["outcome"], "msg": host["msg"]}
            if not host["kept_out"]:
                host.update(outcome="stranded", msg=str(result.get("msg", "")).strip(), was=was)
            elif was["outcome"] in (*SUCCESSFUL, "stranded"):
                host.update(outcome="taken-back", msg="", touched=False)
            else:
                host.update(was, touched=False)

    def end(self, rehearsal: bool) -> None:
        if self.rolling:
            # The waves get their hosts as patterns, so a name with a comma in it is in none.
            for host in self.hosts.values():
                if host["outcome"] == "ready" and not rehearsal:
                    host.update(outcome="failed", msg="no wave reached it")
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

    def advice(self, rehearsal: bool) -> str:
        """Say how far a stopped version is kept out."""
        if rehearsal or self.data["state"] == "finished":
            return ""
        kept = sum(bool(host.get("kept_out")) for host in self.hosts.values())
        return (f"apt will not install it on {kept} of these {len(self.hosts)} hosts. To keep it "
                "off any other, publish a repair, or remove it with 'reprepro remove'.")

    def summary(self, rehearsal: bool) -> str:
        counts = Counter(host["outcome"] for host in self.hosts.values())
        rows = [[name, *(self.hosts[name][key] for key in ("release", "outcome", "msg"))]
                for name in self.problem_hosts()]
        return "\n".join(filter(None, (
            table([["HOST", "KERNEL", "OUTCOME", "WHY"], *rows]) if rows else "",
            ", ".join(f"{count} {outcome}" for outcome, count in sorted(counts.items())),
            self.conclusion(rehearsal), self.advice(rehearsal))))
