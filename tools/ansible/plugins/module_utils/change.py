# SPDX-License-Identifier: GPL-2.0
"""Changing a host's patches, and changing them back.

The way back is on the disk before anything changes. It holds the package that was installed,
as a repository may keep only the newest.
"""

from __future__ import annotations

from pathlib import Path

from . import apt
from .host import Failure, Host, Json, in_force, is_applied, last_lines
from .state import Memory, sync

# klpctl's exit statuses.
OUTCOMES = {7: "refused", 8: "busy", 9: "stalled", 10: "stalled", 11: "unsupported",
            16: "failed-probation"}


def check_effect(patches: list[Json], names: list[str]) -> None:
    """Being in force is not enough: a patch may be overridden, or for another build."""
    for patch in patches:
        if patch["name"] in names and patch["state"] == "enabled" and not patch["in_effect"]:
            raise Failure("ineffective",
                          f"{patch['name']} is not in effect: {patch['effect_reason']}")


class Changer:
    def __init__(self, host: Host, work: Path, timeout: int) -> None:
        self.host, self.work, self.timeout = host, work, timeout
        self.memory = Memory(host)
        self.changed = False

    def klpctl(self, command: str, *options: str) -> None:
        self.changed = True
        status, out, err = self.host.call("klpctl", command, f"--timeout={self.timeout}", *options)
        if status:
            raise Failure(OUTCOMES.get(status, "failed"), last_lines(err or out))

    def note(self, version: str, outcome: str, message: str) -> None:
        self.memory.write("attempt", {"version": version, "outcome": outcome, "msg": message})

    def remember(self, version: str, package: Json | None, patches: list[Json]) -> None:
        way = self.memory.read("way-back")
        # A change that was cut short has left a package that is not what runs.
        if not (way and package and not is_applied(package)
                and package["version"] in (way["from"], way["to"])):
            way = {"to": package and package["version"], "applied": is_applied(package),
                   "stored": bool(package and package["installed"]),
                   "in_force": in_force(patches), "file": None}
            if package:
                way["file"] = f"{package['version']}.deb"
                new = self.memory.path(".deb.new")
                apt.repack(self.host, self.work, new)
                sync(new)
                new.replace(self.memory.path(way["file"]))
        self.memory.write("way-back", {**way, "from": version})
        for deb in self.memory.folder.glob("*.deb"):
            if deb.name != way["file"]:
                deb.unlink()

    def forward(self, version: str, deb: Path, options: list[str], package: Json | None,
                patches: list[Json]) -> tuple[Json | None, list[Json]]:
        """Returns the package and the patches as they are then."""
        self.remember(version, package, patches)
        self.note(version, "unfinished",
                  "it has not ended, or the host went down or lost its controller meanwhile")
        try:
            apt.stage(self.host, deb)
            self.klpctl("apply", *options)
            package, patches = self.host.package(), self.host.patches()
            if not package or package["version"] != version or not is_applied(package):
                raise Failure("failed", "something else changed the patches meanwhile")
            check_effect(patches, package["patches"])
        except Failure as failure:
            try:
                self.back(version, self.host.package())
            except Failure as second:
                raise Failure("stranded", f"{failure}\nGoing back failed too: {second}") from None
            finally:
                self.note(version, failure.outcome, str(failure))
            self.changed = False
            raise
        self.note(version, "applied", "")
        return package, patches

    def way_back(self, version: str, package: Json | None) -> Json | None:
        """None if the host has nothing of `version` to undo."""
        way, installed = self.memory.read("way-back"), package and package["version"]
        if way.get("from") == version and installed in (version, way["to"]):
            return way
        if installed == version and is_applied(package):
            raise Failure("refused", f"version {version} came in another way, "
                          "so what was before it is unknown")
        return None

    def back(self, version: str, package: Json | None) -> None:
        """Each step may be the last before an interruption, and is safe to come to again."""
        way = self.way_back(version, package)
        if not way:
            return
        ours = package if package and package["version"] == version else None
        # The store is the only way back to patches that came from no package.
        stored_before = way["to"] == version and way["stored"]
        if ours and ours["installed"] and not stored_before and not way["applied"]:
            self.klpctl("rollback")
        if ours and way["to"] != version:
            self.changed = True
            if way["file"]:
                apt.stage(self.host, self.memory.folder / way["file"])
            else:
                apt.remove(self.host)
        if way["applied"]:
            self.klpctl("apply")
        running = in_force(self.host.patches())
        # A reboot may have taken some that were only loaded, but none may have been added.
        if set(running) - set(way["in_force"]):
            raise Failure("failed", f"in force: {', '.join(running)}; "
                          f"before: {', '.join(way['in_force']) or 'no patch'}")
        for name in sorted(set(way["in_force"]) - set(running)):
            self.host.module.warn(f"{name} was in force before version {version}, and is not now")
        if self.memory.read("attempt").get("outcome") == "applied":
            self.note(version, "taken-back", "")
        if way["to"] != version:
            self.memory.write("way-back", {})

    def remove(self) -> None:
        # The package's own script would do this, but hide a failure.
        self.klpctl("withdraw")
        apt.remove(self.host)
        self.memory.write("way-back", {})
        self.memory.write("attempt", {})
