# SPDX-License-Identifier: GPL-2.0
"""Apply a version of a host's patches, and revert it.

Before anything changes, a revert record is saved on the host, as way-back.json. A copy of the
installed package is saved with it, since a repository may keep only the newest version.
The record has these members:

    from      the version being applied, which a revert removes
    to        the version that was installed before, or None
    file      the name of the saved copy of that version, or None
    applied   whether that version was in force and installed for boot
    stored    whether it was installed for boot
    in_force  the names of the patches that were in force
"""

from __future__ import annotations

from pathlib import Path

from . import apt, pins
from .host import Failure, Host, Json, in_force, is_applied, last_lines
from .state import StateDir, sync

# The outcome that each of these exit statuses of klpctl is reported as.
OUTCOMES = {7: "refused", 8: "busy", 9: "stalled", 10: "stalled", 11: "unsupported",
            16: "failed-probation"}


def check_effect(patches: list[Json], names: list[str]) -> None:
    """Fail if a patch is enabled but has no effect: overridden, or made for another build."""
    for patch in patches:
        if patch["name"] in names and patch["state"] == "enabled" and not patch["in_effect"]:
            raise Failure("ineffective",
                          f"{patch['name']} is not in effect: {patch['effect_reason']}")


class Changer:
    def __init__(self, host: Host, work: Path, timeout: int) -> None:
        self.host, self.work, self.timeout = host, work, timeout
        self.state = StateDir(host)
        self.changed = False

    def klpctl(self, command: str, *options: str) -> None:
        self.changed = True
        status, out, err = self.host.call("klpctl", command, f"--timeout={self.timeout}", *options)
        if status:
            raise Failure(OUTCOMES.get(status, "failed"), last_lines(err or out))

    def record_attempt(self, version: str, outcome: str, message: str) -> None:
        self.state.write("attempt", {"version": version, "outcome": outcome, "msg": message})

    def runs_stopped_version(self, package: Json | None) -> bool:
        """True if a version is in force that was taken back, or that failed on this host."""
        attempt = self.state.read("attempt")
        return bool(package and package["in_force"] and (
            package["version"] in pins.stopped(self.host)
            or attempt.get("version") == package["version"] and attempt["outcome"] != "applied"))

    def save_revert_record(self, version: str, package: Json | None, patches: list[Json]) -> None:
        record = self.state.read("way-back")
        # An interrupted change may have left a package installed that is not the one in force.
        # The old record then still describes the state to revert to, so it is reused.
        if not (record and package and not is_applied(package)
                and package["version"] in (record["from"], record["to"])):
            record = {"to": package and package["version"], "applied": is_applied(package),
                      "stored": bool(package and package["installed"]),
                      "in_force": in_force(patches), "file": None}
            if package:
                record["file"] = f"{package['version']}.deb"
                new = self.state.path(".deb.new")
                apt.repack(self.host, self.work, new)
                sync(new)
                new.replace(self.state.path(record["file"]))
        self.state.write("way-back", {**record, "from": version})
        for deb in self.state.folder.glob("*.deb"):
            if deb.name != record["file"]:
                deb.unlink()

    def apply(self, version: str, deb: Path, options: list[str], package: Json | None,
              patches: list[Json]) -> tuple[Json | None, list[Json]]:
        """Install and apply `deb`, or revert on failure. Return the new package and patches."""
        self.save_revert_record(version, package, patches)
        self.record_attempt(
            version, "unfinished",
            "it has not ended, or the host went down or lost its controller meanwhile")
        try:
            apt.install(self.host, deb)
            self.klpctl("apply", *options)
            package, patches = self.host.package(), self.host.patches()
            if not package or package["version"] != version or not is_applied(package):
                raise Failure("failed", "something else changed the patches meanwhile")
            check_effect(patches, package["patches"])
        except Failure as failure:
            try:
                self.revert(version, self.host.package())
            except Failure as second:
                raise Failure("stranded", f"{failure}\nGoing back failed too: {second}") from None
            finally:
                self.record_attempt(version, failure.outcome, str(failure))
                pins.keep_out(self.host, version)
            self.changed = False
            raise
        self.record_attempt(version, "applied", "")
        pins.let_in(self.host, version)
        return package, patches

    def revert_record(self, version: str, package: Json | None) -> Json | None:
        """Return the record for reverting `version`, or None if there is nothing to revert."""
        record, installed = self.state.read("way-back"), package and package["version"]
        if record.get("from") == version and installed in (version, record["to"]):
            return record
        if installed == version and is_applied(package):
            raise Failure("refused", f"version {version} came in another way, "
                          "so what was before it is unknown")
        return None

    def revert(self, version: str, package: Json | None) -> None:
        """Undo `version`. Each step is idempotent, so an interrupted revert can be run again."""
        record = self.revert_record(version, package)
        if not record:
            return
        current = package if package and package["version"] == version else None
        # Only "klpctl rollback" can restore installed patches that came from no package.
        stored_before = record["to"] == version and record["stored"]
        if current and current["installed"] and not stored_before and not record["applied"]:
            self.klpctl("rollback")
        if current and record["to"] != version:
            self.changed = True
            if record["file"]:
                apt.install(self.host, self.state.folder / record["file"])
            else:
                apt.remove(self.host)
        if record["applied"]:
            self.klpctl("apply")
        running = in_force(self.host.patches())
        # A reboot drops patches that were loaded but not installed, so a missing patch is only
        # a warning. An extra one means that the revert has failed.
        if set(running) - set(record["in_force"]):
            raise Failure("failed", f"in force: {', '.join(running)}; "
                          f"before: {', '.join(record['in_force']) or 'no patch'}")
        for name in sorted(set(record["in_force"]) - set(running)):
            self.host.module.warn(f"{name} was in force before version {version}, and is not now")
        if self.state.read("attempt").get("outcome") == "applied":
            self.record_attempt(version, "taken-back", "")
        if record["to"] != version:
            self.state.write("way-back", {})

    def remove(self) -> None:
        # The package's removal script also withdraws the patches, but it ignores a failure.
        self.klpctl("withdraw")
        apt.remove(self.host)
        self.state.write("way-back", {})
        self.state.write("attempt", {})
