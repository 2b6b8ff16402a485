# SPDX-License-Identifier: GPL-2.0
"""Catch up with each kernel's CVEs, and publish the patches under one version.

A roll-out takes one version to every host. So when one kernel's patch changes, the others are
packaged again under the new number. published.json has that number, and the SHA-256 of each
release's patch in it. A patch that it lists is not published again, even if it has been removed from
the repository, as a stopped one may have been.
"""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..module_utils.host import Json
from .output import write_json
from .repository import PublishError, Repository, run


@dataclass
class Kernel:
    release: str
    options: list[str]
    sign: bool
    patch: Path | None = None
    outcome: str = "failed"
    note: str = ""
    # These tell of a fix that is dropped, of old records, and of reviews that no longer fit.
    warnings: Sequence[str] = ()


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def unpack_package(name: str, root: Path) -> str:
    """Fetch a package from the controller's own sources, unpack it, and return its version."""
    run("apt-get", "-q", "download", name, cwd=root)
    deb = next(root.glob("*.deb"))
    run("dpkg-deb", "--extract", deb, root)
    version = run("dpkg-deb", "--field", deb, "Version").strip()
    deb.unlink()
    return version


class Publisher:
    def __init__(self, repository: Repository) -> None:
        self.repository, self.home = repository, repository.home
        self.record = self.home / "published.json"
        try:
            record = json.loads(self.record.read_text())
            self.version, self.patches = int(record["version"]), dict(record["patches"])
        except FileNotFoundError:
            self.version, self.patches = 0, {}
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            raise PublishError(f"{self.record} is damaged: {error}") from None

    def image_root(self, release: str) -> Path:
        """Return a directory with the kernel's package. It is kept, as Debian drops old ones."""
        root = self.home / "kernels" / release
        if root.exists():
            return root
        new = root.with_name(f".{release}.new")
        shutil.rmtree(new, ignore_errors=True)
        new.mkdir(parents=True)
        name = f"linux-image-{release.lower()}"
        # If no package has a name, apt takes it as a pattern.
        if name not in run("apt-cache", "pkgnames", name).split():
            raise PublishError(f"apt has no {name}: unpack it in {root}")
        version = unpack_package(name, new)
        source = "linux-source-" + ".".join(release.split(".")[:2])
        if f" {version} " in run("apt-cache", "madison", source):
            unpack_package(f"{source}={version}", new)
        return new.replace(root)

    def catch_up(self, kernel: Kernel) -> None:
        """Set the kernel's outcome, and its newest patch if it has one."""
        if not re.fullmatch(r"[0-9][A-Za-z0-9.+_~-]{0,63}", kernel.release):
            raise PublishError("that is not a kernel release")
        options = kernel.options.copy()
        if not {"--root", "--kdir"} & {option.partition("=")[0] for option in options}:
            options += ["--root", str(self.image_root(kernel.release))]
        if kernel.sign:
            options += ["--sign", str(self.repository.module_key), str(self.repository.certificate)]
        folder = self.home / "patches" / kernel.release
        folder.mkdir(parents=True, exist_ok=True)
        answer: Json = json.loads(run("klpctl", "catch-up", "--json", "--release", kernel.release,
                                      *options, cwd=folder))
        write_json(folder / "account.json", answer)
        statuses = [cve["status"] for cve in answer["cves"]]
        kernel.note = ", ".join(f"{statuses.count(status)} {status}"
                                for status in sorted(set(statuses))) or "no CVE is open"
        kernel.warnings = answer["warnings"]
        kernel.patch = folder / answer["output"] if answer["output"] else None
        kernel.outcome = "unchanged" if kernel.patch else "no-patch"

    def publish(self, kernels: list[Kernel]) -> None:
        """Publish the patches that catch_up() found. Afterwards `version` is the one to roll out."""
        found = [(kernel, digest(kernel.patch)) for kernel in kernels if kernel.patch]
        if all(self.patches.get(kernel.release) == new for kernel, new in found):
            return
        highest = self.repository.highest_version()
        # A kernel that is new to the fleet joins the current version.
        if not self.version or highest > self.version or any(
                self.patches.get(kernel.release, new) != new for kernel, new in found):
            self.version, self.patches = max(self.version, highest) + 1, {}
        folder = self.home / "packages"
        folder.mkdir(exist_ok=True)
        for kernel, new in found:
            if kernel.release in self.patches:
                continue
            try:
                deb = run("klpctl", "package", f"--package-version={self.version}", "-o", folder,
                          str(kernel.patch)).rstrip("\n")
                if not self.repository.include(Path(deb)):
                    raise PublishError(f"the repository has another version {self.version}")
            except PublishError as error:
                kernel.outcome, kernel.note = "failed", str(error)
                continue
            kernel.outcome, self.patches[kernel.release] = "published", new
            write_json(self.record, {"version": self.version, "patches": self.patches})
