# SPDX-License-Identifier: GPL-2.0
"""The managed host: running its programs, and what klpctl says of it."""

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
    """What went wrong: one word for a program, and a message for a person."""

    def __init__(self, outcome: str, message: str) -> None:
        super().__init__(message)
        self.outcome = outcome


def last_lines(text: str) -> str:
    """A health check may print any amount."""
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
        program = self.module.get_bin_path(str(command[0]))
        if not program:
            raise Failure("unsupported", f"{command[0]} is not installed")
        # Ansible would expand "$NAME" and "~" in each argument, and so in a health check.
        status, out, err = self.module.run_command(
            [program, *map(str, command[1:])], cwd=cwd and str(cwd), environ_update=environment,
            expand_user_and_vars=False, errors="replace")
        return status, out, err

    def run(self, *command: str | Path, outcome: str = "failed", cwd: Path | None = None,
            **environment: str) -> str:
        status, out, err = self.call(*command, cwd=cwd, LC_ALL="C", **environment)
        if status:
            raise Failure(outcome, last_lines(err or out) or f"{command[0]} ended with {status}")
        return out

    def ask(self, *arguments: str | Path) -> Json:
        """klpctl's answer. Its status tells no more than the answer does."""
        status, out, err = self.call("klpctl", arguments[0], "--json", *arguments[1:])
        if not out:
            # Status 2 is that of a klpctl from before packages.
            raise Failure("unsupported" if status in (2, 11) else "failed", last_lines(err))
        answer: Json = json.loads(out)
        return answer

    def package(self) -> Json | None:
        """The package of the running kernel's patches, if one is unpacked."""
        return next((package for package in self.ask("packages")["packages"]
                     if package["release"] == self.release), None)

    def patches(self) -> list[Json]:
        patches: list[Json] = self.ask("list")["patches"]
        return patches


def is_applied(package: Json | None) -> bool:
    return bool(package and package["in_force"] and package["installed"])


def in_force(patches: list[Json]) -> list[str]:
    return sorted(patch["name"] for patch in patches
                  if patch["state"] in ("enabled", "enabling", "disabling"))
