# SPDX-License-Identifier: GPL-2.0
"""The state that a host saves between runs: the revert record, and the last attempt's outcome."""

from __future__ import annotations

import fcntl
import json
import os
import time
from pathlib import Path

from .host import Failure, Host, Json

STATE = Path("/var/lib/livepatch-fleet")
LOCK = "/run/livepatch-fleet.lock"
RECORD_MAX = 1 << 20
# The members of each record. An empty record is the same as none.
MEMBERS: dict[str, dict[str, type | tuple[type, ...]]] = {
    "attempt": {"version": str, "outcome": str, "msg": str},
    "way-back": {"from": str, "to": (str, type(None)), "file": (str, type(None)), "applied": bool,
                 "stored": bool, "in_force": list},
}


def lock(seconds: int) -> None:
    """Wait up to `seconds` for the host's lock, and hold it until this process exits.

    A run goes on even if its controller has disconnected, so the next run must wait for it.
    """
    fd, end = os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o600), time.monotonic() + seconds
    while True:
        try:
            fcntl.flock(fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        except BlockingIOError:
            if time.monotonic() > end:
                raise Failure("busy", f"another run is still at work after {seconds} s") from None
            time.sleep(0.5)


def sync(path: Path) -> None:
    fd = os.open(path, os.O_RDONLY)
    try:
        os.fsync(fd)
    finally:
        os.close(fd)


def replace(path: Path, text: str) -> None:
    """Replace a file atomically and sync it, since loading a patch may crash the host."""
    new = path.with_name(f".{path.name}.new")
    new.write_text(text)
    sync(new)
    new.replace(path)
    sync(path.parent)


class StateDir:
    """The directory of JSON records for the running kernel release."""

    def __init__(self, host: Host) -> None:
        self.folder = STATE / host.release

    def path(self, name: str) -> Path:
        """Return the path at which to write the file `name`, and create its directory."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def read(self, name: str) -> Json:
        path = self.folder / f"{name}.json"
        try:
            with path.open("rb") as file:
                text = file.read(RECORD_MAX + 1)
            if len(text) > RECORD_MAX:
                raise ValueError(f"it is larger than the limit of {RECORD_MAX >> 20} MiB")
            record: Json = json.loads(text)
            if not isinstance(record, dict) or record and not all(
                    key in record and isinstance(record[key], kind)
                    for key, kind in MEMBERS[name].items()):
                raise ValueError("a member is missing, or of the wrong kind")
        except FileNotFoundError:
            return {}
        except (ValueError, RecursionError) as error:
            raise Failure("failed", f"{path} is damaged: {error}") from None
        return record

    def write(self, name: str, record: Json) -> None:
        replace(self.path(f"{name}.json"), json.dumps(record) + "\n")
        for folder in STATE, STATE.parent:
            sync(folder)
