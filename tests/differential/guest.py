# SPDX-License-Identifier: GPL-2.0
"""In a guest: reading and writing the kernel's files, waiting, and forking."""

import os
import time
from collections.abc import Callable

PARAMETERS = "/sys/module/df_target/parameters"
# How long to wait for something that must happen. Only a failing run waits this long.
TIMEOUT_S = 120.0


class Stuck(Exception):
    """The core did not do what the rest of the plan depends on."""


def read(path: str) -> str:
    """A file's text, or "" once it has gone."""
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode().strip()
    except OSError:
        return ""


def write(path: str, text: str) -> None:
    try:
        with open(path, "wb", buffering=0) as file:
            file.write(text.encode())
    except OSError as error:
        raise Stuck(f"writing '{text}' to {path}: {error.strerror}") from error


def within(seconds: float, condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return condition()
        time.sleep(0.05)
    return True


def wait_for(what: str, condition: Callable[[], bool]) -> None:
    if not within(TIMEOUT_S, condition):
        raise Stuck(f"waited {TIMEOUT_S:.0f} s for {what}")


def fork(function: Callable[[], None]) -> int:
    """Run a function in a new process, and return its pid. An exec would be much slower."""
    pid = os.fork()
    if pid:
        return pid
    try:
        function()
        os._exit(0)
    finally:
        os._exit(1)
