# SPDX-License-Identifier: GPL-2.0
"""Fetching, unpacking and removing a host's package of patches. Nothing here loads one."""

from __future__ import annotations

import os
import shutil
from email.parser import HeaderParser
from pathlib import Path

from .host import Failure, Host

SOURCES = ("/etc/apt/sources.list.d/livepatch.sources", "/etc/apt/sources.list.d/livepatch.list")
LOCK_SECONDS = 120


def settings(source: str, *more: str) -> list[str]:
    """For an apt that knows only `source`, and leaves the host's caches alone."""
    return [f"-o{setting}" for setting in (
        f"Dir::Etc::SourceList={source}", "Dir::Etc::SourceParts=/dev/null",
        "Dir::Cache::pkgcache=", "Dir::Cache::srcpkgcache=", *more)]


class Repository:
    """One source, read afresh into `work`: other sources cost no time, and cannot fail it."""

    def __init__(self, host: Host, source: str | None, work: Path) -> None:
        candidates = [source] if source else SOURCES
        source = next((path for path in candidates if os.path.isfile(path)), None)
        if not source:
            raise Failure("not-fetched", f"there is no {' or '.join(candidates)}")
        self.host, self.work = host, work
        self.options = settings(
            source, f"Dir::State::Lists={work}/lists", "Dir::State::Status=/dev/null",
            "Acquire::Languages=none", "Acquire::AllowInsecureRepositories=false",
            "APT::Get::AllowUnauthenticated=false")
        # apt fetches as a user of its own, if that user can get in.
        work.chmod(0o755)
        (work / "lists/partial").mkdir(parents=True)
        (work / "lists").chmod(0o755)
        host.run("apt-get", "-q", *self.options, "--error-on=any", "update", outcome="not-fetched")

    def offers(self) -> dict[str, list[str]]:
        """The CVEs of each version for the running release."""
        _, out, _ = self.host.call("apt-cache", *self.options, "show", self.host.package_name,
                                   LC_ALL="C")
        stanzas = [HeaderParser().parsestr(stanza) for stanza in out.split("\n\n")]
        # Failing the name itself, apt takes it for a pattern.
        return {stanza["Version"]: stanza.get("Livepatch-Cves", "").split() for stanza in stanzas
                if stanza["Package"] == self.host.package_name}

    def fetch(self, version: str) -> Path:
        offers = self.offers()
        if version not in offers:
            raise Failure("no-build", f"the repository has no version {version} for Linux "
                          + self.host.release + (f", only {', '.join(offers)}" if offers else ""))
        folder = self.work / "download"
        folder.mkdir()
        if not os.geteuid():
            shutil.chown(folder, "_apt")
        self.host.run("apt-get", "-q", *self.options, "download",
                      f"{self.host.package_name}={version}", cwd=folder, outcome="not-fetched")
        return next(folder.glob("*.deb"))


def change(host: Host, *arguments: str | Path) -> None:
    host.run("apt-get", "-qy", *settings("/dev/null", f"DPkg::Lock::Timeout={LOCK_SECONDS}",
                                         "Dpkg::Use-Pty=false"),
             *arguments, KLPCTL_APPLY="no", DEBIAN_FRONTEND="noninteractive")


def stage(host: Host, deb: Path) -> None:
    change(host, "install", "--reinstall", "--allow-downgrades", "--no-remove", deb)


def remove(host: Host) -> None:
    change(host, "purge", host.package_name)


def check_not_held(host: Host) -> None:
    if host.run("dpkg-query", "-Wf", "${db:Status-Want}", host.package_name) == "hold":
        raise Failure("refused", f"{host.package_name} is on hold; see apt-mark")


def repack(host: Host, work: Path, deb: Path) -> None:
    """Make the installed package a file again. dpkg-repack would need Perl on every host."""
    name, root = host.package_name, work / "repack"
    (root / "DEBIAN").mkdir(parents=True)
    for folder in root, root / "DEBIAN":
        folder.chmod(0o755)
    for path in host.run("dpkg-query", "--listfiles", name).splitlines():
        if path.startswith("/") and os.path.isfile(path):
            copy = root / path[1:]
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy)
    for path in host.run("dpkg-query", "--control-path", name).splitlines():
        shutil.copy2(path, root / "DEBIAN" / path.rpartition(".")[2])
    (root / "DEBIAN/control").write_text("".join(
        line for line in host.run("dpkg-query", "--status", name).splitlines(keepends=True)
        if not line.startswith(("Status:", "Config-Version:"))))
    host.run("dpkg-deb", "--build", "-Znone", root, deb)
