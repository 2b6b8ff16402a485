# SPDX-License-Identifier: GPL-2.0
"""Run programs on the managed host, and query klpctl there."""

from __future__ import annotations

import json
import os
import re
import struct
from pathlib import Path
from typing import Any, Dict

from ansible.module_utils.basic import AnsibleModule

Json = Dict[str, Any]

MESSAGE_LINES = 12
NT_GNU_BUILD_ID = 3


class Failure(Exception):
    """An error, with the module's "outcome" for playbooks and a message for the operator."""

    def __init__(self, outcome: str, message: str) -> None:
        super().__init__(message)
        self.outcome = outcome


def last_lines(text: str) -> str:
    """Shorten a program's output for a message, since a health check may print any amount."""
    lines = [line.strip()[:300] for line in text.splitlines() if line.strip()]
    return "\n".join(lines[-MESSAGE_LINES:])


def kernel_build_id() -> str | None:
    try:
        notes = Path("/sys/kernel/notes").read_bytes()
    except OSError:
        return None
    while len(notes) >= 12:
        name_size, size, kind = struct.unpack_from("=III", notes)
        start = 12 + (name_size + 3) // 4 * 4
        if kind == NT_GNU_BUILD_ID and notes[12:12 + name_size] == b"GNU\0":
            return notes[start:start + size].hex()
        notes = notes[start + (size + 3) // 4 * 4:]
    return None


class Host:
    def __init__(self, module: AnsibleModule) -> None:
        self.module = module
        self.release = os.uname().release
        self.package_name = "livepatch-" + re.sub(r"[^a-z0-9+.-]", "-", self.release.lower())

    def call(self, *command: str | Path, cwd: Path | None = None,
             **environment: str) -> tuple[int, str, str]:
        """Run a program, and return its exit status, standard output and standard error."""
        program = self.module.get_bin_path(str(command[0]))
        if not program:
            raise Failure("unsupported", f"{command[0]} is not installed")
        # By default Ansible expands "$NAME" and "~" in arguments, which would alter a health check.
        status, out, err = self.module.run_command(
            [program, *map(str, command[1:])], cwd=cwd and str(cwd), environ_update=environment,
            expand_user_and_vars=False, errors="replace")
        return status, out, err

    def run(self, *command: str | Path, outcome: str = "failed", cwd: Path | None = None,
            **environment: str) -> str:
        """Run a program, and return its output. If it fails, raise a Failure with `outcome`."""
        status, out, err = self.call(*command, cwd=cwd, LC_ALL="C", **environment)
        if status:
            raise Failure(outcome, last_lines(err or out) or f"{command[0]} ended with {status}")
        return out

    def query(self, *arguments: str | Path) -> Json:
        """Return the JSON of a klpctl command. If there is any, the exit status adds nothing."""
        status, out, err = self.call("klpctl", arguments[0], "--json", *arguments[1:])
        if not out:
            # Status 2 comes from a klpctl too old to know the command, and 11 from a kernel
            # without live patching.
            raise Failure("unsupported" if status in (2, 11) else "failed", last_lines(err))
        answer: Json = json.loads(out)
        return answer

    def package(self) -> Json | None:
        """Return the package of patches for the running kernel, or None if none is unpacked."""
        return next((package for package in self.query("packages")["packages"]
                     if package["release"] == self.release), None)

    def patches(self) -> list[Json]:
        patches: list[Json] = self.query("list")["patches"]
        return patches


def is_applied(package: Json | None) -> bool:
    """True if the package's patches are both in force and installed for boot."""
    return bool(package and package["in_force"] and package["installed"])


def in_force(patches: list[Json]) -> list[str]:
    """Return the names of the patches that are enabled or in transition."""
    return sorted(patch["name"] for patch in patches
                  if patch["state"] in ("enabled", "enabling", "disabling"))
