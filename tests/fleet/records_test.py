# SPDX-License-Identifier: GPL-2.0
"""The records of a roll-out: those that release 1.1 wrote, damaged ones, and apt's pins.

The modules' own code runs, against a model of klpctl and dpkg.
"""

import json
import random
import shutil
import subprocess
import unittest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import Mock, patch as mock

from ansible_collections.livepatch.fleet.plugins.module_utils import apt, change, pins, state
from ansible_collections.livepatch.fleet.plugins.module_utils.host import Failure, Host
from ansible_collections.livepatch.fleet.plugins.modules import patch
from ansible_collections.livepatch.fleet.plugins.plugin_utils import journal

Json = dict[str, Any]

RECORDS = Path(__file__).with_name("records-1.1")


class ModelHost(Host):
    """A host on which version N of the package has the patch fix_N. Version 2 fails the check."""

    def __init__(self, version: str) -> None:
        super().__init__(Mock())
        self.release, self.package_name = "6.12.1+deb12", "livepatch-6.12.1+deb12"
        self.unpacked = self.running = version

    def call(self, *command: Any, cwd: Path | None = None, **_: str) -> tuple[int, str, str]:
        if command[0] == "timeout":
            return int(self.running == "2"), "", ""
        if command[0] == "apt-get":
            self.unpacked = Path(command[-1]).stem
        elif command[:2] == ("klpctl", "apply"):
            if self.unpacked == "2":
                return 16, "", "the check failed"
            self.running = self.unpacked
        return 0, "", ""

    def package(self) -> Json:
        applied = self.running == self.unpacked
        return {"version": self.unpacked, "in_force": applied, "installed": applied,
                "patches": [f"fix_{self.unpacked}"]}

    def patches(self) -> list[Json]:
        return [{"name": f"fix_{self.running}", "state": "enabled", "in_effect": True, "cves": []}]


class Records(unittest.TestCase):
    def setUp(self) -> None:
        self.dir = Path(self.enterContext(TemporaryDirectory()))
        self.enterContext(mock.object(state, "STATE", self.dir / "state"))
        self.enterContext(mock.object(pins, "PREFERENCES", self.dir / "preferences.d"))
        self.enterContext(mock.object(apt, "repack", lambda host, work, deb: deb.touch()))
        self.enterContext(mock.object(apt, "Repository", lambda *_: Mock(
            fetch=lambda version: Path(f"{version}.deb"))))

    def run_module(self, host: ModelHost, **options: Any) -> str:
        params = {name: spec.get("default") for name, spec in patch.ARGUMENTS.items()}  # type: ignore
        module = Mock(check_mode=False, params={**params, "rehearse": False, "probation": 1,
                                                "check": "check", **options})
        result = {"outcome": "current"}
        try:
            task = patch.Task(module, host, change.Changer(host, self.dir, 1), result)
            getattr(task, module.params["state"])()
        except Failure as failure:
            return failure.outcome
        return result["outcome"]

    def candidate(self, host: ModelHost, version: str) -> str:
        """Return what apt would install, if the repository had this version."""
        (self.dir / "Packages").write_text(f"Package: {host.package_name}\nVersion: {version}\n"
                                           "Architecture: all\nFilename: a.deb\nSize: 1\n")
        policy = subprocess.check_output(
            ["apt-cache", *apt.apt_options("/dev/null", "Dir::State::Status=/dev/null",
                                           f"Dir::Etc::PreferencesParts={pins.PREFERENCES}"),
             f"--with-source={self.dir}/Packages", "policy", host.package_name], text=True)
        return policy.split("Candidate:")[1].split()[0]

    def test_a_change_by_release_1_1_is_taken_back(self) -> None:
        host = ModelHost("3")
        shutil.copytree(RECORDS / "host", state.STATE / host.release)
        self.assertEqual(state.StateDir(host).read("attempt"),
                         {"version": "3", "outcome": "applied", "msg": ""})
        self.assertEqual(self.run_module(host, version="3", state="reverted"), "taken-back")
        self.assertEqual((host.unpacked, host.running), ("1", "1"))

    def test_apt_leaves_a_stopped_version_until_a_roll_out_applies_it(self) -> None:
        host = ModelHost("1")
        self.assertEqual(self.run_module(host, version="2"), "failed-probation")
        self.assertEqual(self.run_module(host, version="3", state="reverted"), "current")
        self.assertEqual([self.candidate(host, version) for version in ("2", "3", "20")],
                         ["(none)", "(none)", "20"])
        self.assertEqual(self.run_module(host, version="3"), "applied")
        self.assertEqual([self.candidate(host, version) for version in "23"], ["(none)", "3"])

    def test_a_pin_alone_changes_no_patch(self) -> None:
        host = ModelHost("1")
        self.run_module(host, version="3")
        self.run_module(host, version="3", state="reverted", pin_only=True)
        self.assertEqual((host.running, pins.stopped(host)), ("3", ["3"]))

    def test_a_broken_host_is_not_current(self) -> None:
        self.assertEqual(self.run_module(ModelHost("2"), version="2"), "unhealthy")

    def test_a_repair_needs_a_stopped_version_or_consent(self) -> None:
        self.assertEqual(self.run_module(ModelHost("2"), version="9"), "unhealthy")
        self.assertEqual(self.run_module(ModelHost("2"), version="9", tolerate=["unhealthy"]),
                         "applied")
        host = ModelHost("2")
        state.StateDir(host).write("attempt", {"version": "2", "outcome": "failed-probation",
                                               "msg": ""})
        self.assertEqual(self.run_module(host, version="9"), "applied")
        host = ModelHost("2")
        self.assertEqual(self.run_module(host, version="2", state="reverted"), "refused")
        self.assertEqual(self.run_module(host, version="9"), "applied")

    def test_a_damaged_record_is_used_or_refused(self) -> None:
        path = state.StateDir(ModelHost("3")).path("way-back.json")
        outcomes = set()
        for text in damaged(RECORDS / "host/way-back.json", state.RECORD_MAX):
            path.write_text(text)
            outcomes.add(self.run_module(ModelHost("3"), version="3", state="reverted"))
        self.assertEqual(outcomes, {"taken-back", "refused", "failed"})

    def test_a_damaged_journal_is_used_or_refused(self) -> None:
        path, refusals = self.dir / "journal.json", []
        for text in damaged(RECORDS / "undoing.json", journal.SIZE_MAX):
            path.write_text(text)
            try:
                record = journal.Journal(path)
                record.begin("1", ["/etc/ansible/inventory"], 0)
            except journal.RolloutError as error:
                refusals.append(str(error))
                continue
            record.record_reverts({name: {"outcome": "current"} for name in record.to_keep_out()})
            record.end(False)
            self.assertIn("Version 1 ", record.summary(False))
        self.assertIn("larger than the limit of 64 MiB", refusals[0])


def damaged(path: Path, limit: int) -> list[str]:
    """Return the file too long, too deep, cut, and with a member dropped or of another kind."""
    text, draw = path.read_text(), random.Random(1)
    found = [text + " " * limit, "[" * 100000, text[:20], "[]", "7"]
    for _ in range(300):
        parent = top = json.loads(text)
        key = draw.choice(list(parent))
        while isinstance(parent[key], dict) and draw.random() < 0.8:
            parent = parent[key]
            key = draw.choice(list(parent))
        del parent[key]
        parent.update(draw.choice([{}, *({key: value} for value in (None, 1, "x", ["x"], True))]))
        found.append(json.dumps(top))
    return found


if __name__ == "__main__":
    unittest.main()
