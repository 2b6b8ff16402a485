# SPDX-License-Identifier: GPL-2.0
"""Fetch, install and remove a host's package of patches. Nothing here loads a patch."""

from __future__ import annotations

import os
import shutil
from email.parser import HeaderParser
from pathlib import Path

from .host import Failure, Host

SOURCES = ("/etc/apt/sources.list.d/livepatch.sources", "/etc/apt/sources.list.d/livepatch.list")
LOCK_SECONDS = 120


def apt_options(source: str, *more: str) -> list[str]:
    """Return options that make apt read only `source`, and ignore the host's caches and pins."""
    return [f"-o{setting}" for setting in (
        f"Dir::Etc::SourceList={source}", "Dir::Etc::SourceParts=/dev/null",
        "Dir::Etc::Preferences=/dev/null", "Dir::Etc::PreferencesParts=/dev/null",
        "Dir::Cache::pkgcache=", "Dir::Cache::srcpkgcache=", *more)]


class Repository:
    """The apt repository of the patches, with its lists freshly fetched into `work`.

    The host's other sources are not read, so they can neither slow this down nor make it fail.
    """

    def __init__(self, host: Host, source: str | None, work: Path) -> None:
        candidates = [source] if source else SOURCES
        source = next((path for path in candidates if os.path.isfile(path)), None)
        if not source:
            raise Failure("not-fetched", f"there is no {' or '.join(candidates)}")
        self.host, self.work = host, work
        self.options = apt_options(
            source, f"Dir::State::Lists={work}/lists", "Dir::State::Status=/dev/null",
            "Acquire::Languages=none", "Acquire::AllowInsecureRepositories=false",
            "APT::Get::AllowUnauthenticated=false")
        # apt drops root and downloads as the user _apt, but only if that user can reach the files.
        work.chmod(0o755)
        (work / "lists/partial").mkdir(parents=True)
        (work / "lists").chmod(0o755)
        host.run("apt-get", "-q", *self.options, "--error-on=any", "update", outcome="not-fetched")

    def cves_by_version(self) -> dict[str, list[str]]:
        """Map each available version of the running kernel's package to the CVEs it fixes."""
        _, out, _ = self.host.call("apt-cache", *self.options, "show", self.host.package_name,
                                   LC_ALL="C")
        stanzas = [HeaderParser().parsestr(stanza) for stanza in out.split("\n\n")]
        # If no package has this name, apt treats it as a pattern and may show other packages.
        return {stanza["Version"]: stanza.get("Livepatch-Cves", "").split() for stanza in stanzas
                if stanza["Package"] == self.host.package_name}

    def fetch(self, version: str) -> Path:
        available = self.cves_by_version()
        if version not in available:
            raise Failure("no-build", f"the repository has no version {version} for Linux "
                          + self.host.release
                          + (f", only {', '.join(available)}" if available else ""))
        folder = self.work / "download"
        folder.mkdir()
        if not os.geteuid():
            shutil.chown(folder, "_apt")
        self.host.run("apt-get", "-q", *self.options, "download",
                      f"{self.host.package_name}={version}", cwd=folder, outcome="not-fetched")
        return next(folder.glob("*.deb"))


def run_apt_get(host: Host, *arguments: str | Path) -> None:
    """Run apt-get with no sources. KLPCTL_APPLY=no keeps the package from loading its patches."""
    host.run("apt-get", "-qy", *apt_options("/dev/null", f"DPkg::Lock::Timeout={LOCK_SECONDS}",
                                            "Dpkg::Use-Pty=false"),
             *arguments, KLPCTL_APPLY="no", DEBIAN_FRONTEND="noninteractive")


def install(host: Host, deb: Path) -> None:
    run_apt_get(host, "install", "--reinstall", "--allow-downgrades", "--no-remove", deb)


def remove(host: Host) -> None:
    run_apt_get(host, "purge", host.package_name)


def check_not_held(host: Host) -> None:
    if host.run("dpkg-query", "-Wf", "${db:Status-Want}", host.package_name) == "hold":
        raise Failure("refused", f"{host.package_name} is on hold; see apt-mark")


def repack(host: Host, work: Path, deb: Path) -> None:
    """Rebuild the installed package as the file `deb`.

    dpkg-repack does the same, but would need Perl on every host.
    """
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
