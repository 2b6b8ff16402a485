# SPDX-License-Identifier: GPL-2.0
"""The publisher's directory on the controller: its keys, and the signed repository of reprepro."""

from __future__ import annotations

import fcntl
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..module_utils.host import last_lines

KEY_NAME = "Live patches"
SUITE = "livepatch"
DISTRIBUTIONS = f"""\
Codename: {SUITE}
Architectures: amd64 arm64 ppc64el s390x
Components: main
SignWith: yes
"""
# The second use restricts the key to modules, so that shim boots nothing that it signed.
CERTIFICATE = ("basicConstraints=critical,CA:FALSE", "keyUsage=digitalSignature",
               "extendedKeyUsage=codeSigning,1.3.6.1.4.1.2312.16.1.2")


class PublishError(Exception):
    """A step on the controller failed. The message is for the operator."""


def run(*command: str | Path, cwd: Path | None = None, **environment: str) -> str:
    try:
        done = subprocess.run(command, cwd=cwd, env={**os.environ, **environment}, umask=0o022,
                              stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    except OSError as error:
        raise PublishError(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode:
        raise PublishError(last_lines(done.stderr or done.stdout)
                           or f"{command[0]} ended with {done.returncode}")
    return done.stdout


class Repository:
    def __init__(self, home: Path) -> None:
        self.home, self.base, self.gnupg = home, home / "repo", home / "gnupg"
        self.module_key, self.certificate = home / "module.key", home / "module.der"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep out other runs, such as the timer's, and leave no agent with the key behind."""
        with (self.home / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise PublishError(f"another run is at work in {self.home}") from None
            try:
                yield
            finally:
                run("gpgconf", "--homedir", self.gnupg, "--kill", "gpg-agent")

    def gpg(self, *arguments: str | Path) -> str:
        return run("gpg", "--homedir", self.gnupg, "--batch", "--yes", *arguments)

    def reprepro(self, *arguments: str | Path) -> str:
        return run("reprepro", "--basedir", self.base, *arguments, GNUPGHOME=str(self.gnupg))

    def make_keys(self) -> bool:
        """Make the keys that are missing. Never replace one, as the hosts trust it."""
        changed, new = False, self.home / ".key.new"
        self.gnupg.mkdir(mode=0o700, exist_ok=True)
        if not (self.home / "livepatch.gpg").exists():
            if not self.gpg("--list-secret-keys"):
                self.gpg("--passphrase", "", "--quick-generate-key", KEY_NAME, "ed25519", "sign",
                         "never")
            self.gpg("--output", new, "--export")
            new.replace(self.home / "livepatch.gpg")
            changed = True
        if not self.module_key.exists() and not self.certificate.exists():
            run("openssl", "genrsa", "-out", new, "3072")
            new.replace(self.module_key)
        if not self.certificate.exists():
            run("openssl", "req", "-new", "-x509", "-config", "/dev/null", "-days", "36500",
                "-subj", f"/CN={KEY_NAME}", "-key", self.module_key, "-outform", "DER", "-out", new,
                *(word for extension in CERTIFICATE for word in ("-addext", extension)))
            new.replace(self.certificate)
            changed = True
        return changed

    def exists(self) -> bool:
        return (self.base / "conf/distributions").exists()

    def create(self, public: Path | None) -> bool:
        """Make the repository unless it exists. `public` is what the web server is to serve."""
        options = self.base / "conf/options"
        outdir = public or self.home / "public"
        if self.home.is_relative_to(outdir) or "\n" in str(outdir):
            raise PublishError(f"{outdir} cannot be served: the keys must be outside it")
        if self.exists():
            if public and f"outdir {public}" not in options.read_text().splitlines():
                raise PublishError(f"the repository is not in {public}; see {options}")
            return False
        options.parent.mkdir(parents=True, exist_ok=True)
        options.write_text(f"outdir {outdir}\n")
        (self.base / "conf/distributions").write_text(DISTRIBUTIONS)
        try:
            self.reprepro("export")
        except PublishError:
            shutil.rmtree(self.base)
            raise
        return True

    def packages(self) -> set[tuple[str, ...]]:
        """Return the name, the version and the architecture of each package."""
        return {tuple(line.split()) for line in self.reprepro(
            "--list-format", r"${package} ${version} ${architecture}\n", "list", SUITE).splitlines()}

    def highest_version(self) -> int:
        """Return the highest number with which a version of a patch's package starts."""
        return max((int(number[0]) for name, version, _ in self.packages()
                    if name.startswith("livepatch-") and (number := re.match("[0-9]+", version))),
                   default=0)

    def include(self, deb: Path) -> bool:
        """Publish a package, unless its version is published already."""
        package = tuple(run("dpkg-deb", "--show", "--showformat",
                            "${Package} ${Version} ${Architecture}", deb).split())
        if package in self.packages():
            return False
        self.reprepro("--section", "kernel", "--priority", "optional", "includedeb", SUITE, deb)
        # reprepro skips a version that is older than its own, and still succeeds.
        if package not in self.packages():
            raise PublishError(f"the repository has a later version than {deb.name}")
        return True
