# SPDX-License-Identifier: GPL-2.0
"""Keep stopped versions from "apt upgrade", with a file of apt's preferences for each release."""

from __future__ import annotations

import re
from pathlib import Path

from .host import Host
from .state import replace

PREFERENCES = Path("/etc/apt/preferences.d")


def path_of(host: Host) -> Path:
    # apt ignores a file whose name has a "+", or another extension.
    return PREFERENCES / f"{host.package_name.replace('+', '_')}.pref"


def stopped(host: Host) -> list[str]:
    """Return the stopped versions of the running kernel's package."""
    try:
        return re.findall(r"^Pin: version (\S+)$", path_of(host).read_text(), re.MULTILINE)
    except FileNotFoundError:
        return []


def write(host: Host, versions: list[str]) -> None:
    if not versions:
        path_of(host).unlink()
        return
    PREFERENCES.mkdir(exist_ok=True)
    replace(path_of(host), "\n".join(
        f"Explanation: livepatch.fleet stopped this version.\nPackage: {host.package_name}\n"
        f"Pin: version {version}\nPin-Priority: -1\n" for version in versions))


def keep_out(host: Host, version: str) -> None:
    if version not in stopped(host):
        write(host, [*stopped(host), version])


def let_in(host: Host, version: str) -> None:
    if version in stopped(host):
        write(host, [other for other in stopped(host) if other != version])
