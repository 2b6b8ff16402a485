# SPDX-License-Identifier: GPL-2.0
"""Publishing, with the real gpg, openssl and reprepro, and with fake_klpctl."""

import os
import unittest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch as mock

from ansible_collections.livepatch.fleet.plugins.action import repository as action
from ansible_collections.livepatch.fleet.plugins.plugin_utils.publisher import Kernel
from ansible_collections.livepatch.fleet.plugins.plugin_utils.repository import (
    PublishError, Repository, run)


class Publishing(unittest.TestCase):
    def setUp(self) -> None:
        # The path of gpg-agent's socket must be short.
        self.dir = Path(self.enterContext(TemporaryDirectory(dir="/tmp")))
        (self.dir / "klpctl").symlink_to(Path(__file__).with_name("fake_klpctl"))
        self.enterContext(mock.dict(os.environ, PATCHES=str(self.dir),
                                    PATH=f"{self.dir}:{os.environ['PATH']}"))
        self.repository = Repository(self.dir / "home")
        self.assertTrue(action.create(self.repository, {})["changed"])

    def publish(self, patches: dict[str, str | None]) -> str:
        """Return each kernel's outcome, "ok" or "failed", and the versions in the repository."""
        kernels = [Kernel(release, ["--root=/"], True) for release in patches]
        for release, text in patches.items():
            (self.dir / release).unlink(missing_ok=True)
            if text is not None:
                (self.dir / release).write_text(text)
        result = action.publish(self.repository, kernels, [])
        return " ".join([*(kernel.outcome for kernel in kernels),
                         "failed:" if result.get("failed") else "ok:",
                         *(package[1] for package in sorted(self.repository.packages()))])

    def test_one_version_serves_every_kernel(self) -> None:
        runs: list[tuple[dict[str, str | None], str]] = [
                ({"1.1": "a", "1.2": "b"}, "published published ok: 1 1"),
                ({"1.1": "a", "1.2": "b", "1.3": ""}, "unchanged unchanged no-patch ok: 1 1"),
                ({"1.1": "a", "1.3": "c"}, "unchanged published ok: 1 1 1"),
                ({"1.1": "A", "1.2": None, "1.3": "c"}, "published failed published failed: 2 1 2"),
                ({"1.1": "A", "1.2": "B"}, "unchanged published ok: 2 2 2")]
        for patches, expected in runs:
            self.assertEqual(self.publish(patches), expected)
        self.repository.reprepro("remove", "livepatch", "livepatch-1.1")
        self.assertEqual(self.publish({"1.1": "A"}), "unchanged ok: 2 2")
        (self.repository.home / "published.json").unlink()
        self.assertEqual(self.publish({"1.2": "B"}), "published ok: 3 2")
        with self.assertRaisesRegex(PublishError, "has a later version"):
            self.repository.include(self.repository.home / "packages/livepatch-1.2_1.deb")

    def test_the_keys_are_secret_and_stay(self) -> None:
        home = self.repository.home
        self.assertFalse(action.create(self.repository, {})["changed"])
        self.assertEqual([(home / name).stat().st_mode & 0o77 for name in ("gnupg", "module.key")],
                         [0, 0])
        run("gpgv", "--keyring", home / "livepatch.gpg", home / "public/dists/livepatch/InRelease")
        self.assertIn("Code Signing", run("openssl", "x509", "-inform", "DER", "-text", "-in",
                                          home / "module.der"))
        with self.assertRaisesRegex(PublishError, "the keys must be outside it"):
            action.create(self.repository, {"public": str(self.dir)})
        with self.repository.locked(), self.assertRaisesRegex(PublishError, "another run"):
            self.publish({"1.1": "a"})

    def test_what_a_host_says_stays_text(self) -> None:
        hosts: dict[str, Any] = {
            "a": {"uname": {"rc": 0, "stdout": "../1.1"}}, "down": {"uname": {}},
            "b": {"uname": {"rc": 0, "stdout": "1.1"}, "livepatch_sign": "no",
                  "livepatch_catch_up": "--root '/a $b'"}}
        (self.dir / "1.1").write_text("a")
        kernels, silent = action.find_kernels(hosts, list(hosts), "uname")
        with mock.object(action, "Display") as display:
            self.assertTrue(action.publish(self.repository, kernels[1:], silent)["failed"])
        display().warning.assert_called_once_with("Linux 1.1: a fix is dropped")
        self.assertEqual((self.dir / "1.1.options").read_text(), "--root\n/a $b\n")
        action.publish(self.repository, kernels[:1], [])
        self.assertEqual(kernels[0].note, "that is not a kernel release")


if __name__ == "__main__":
    unittest.main()
