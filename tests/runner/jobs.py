# SPDX-License-Identifier: GPL-2.0
"""The child processes of a test run, and running several of them in parallel."""

import os
import select
import signal
import subprocess
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed

from testplan import TOP

POLL_SECONDS = 0.2

# Signals reach only the main thread. This tells the others to end their jobs.
cancelled = threading.Event()


class Job:
    """A child process whose output is read by the line, against a deadline."""

    def __init__(self, command: list[str], env: dict[str, str] | None = None) -> None:
        self.process = subprocess.Popen(command, cwd=TOP, env=env, stdin=subprocess.DEVNULL,
                                        stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                        bufsize=0, start_new_session=True)
        self.buffer = b""

    def __enter__(self) -> "Job":
        return self

    def __exit__(self, *_: object) -> None:
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGTERM)
        self.process.wait()

    def line(self, deadline: float) -> str | None:
        """The next line, or None at the end. Raises TimeoutError."""
        pipe = self.process.stdout
        while b"\n" not in self.buffer:
            left = deadline - time.monotonic()
            if cancelled.is_set():
                raise CancelledError
            if left <= 0:
                raise TimeoutError
            if not select.select([pipe], [], [], min(left, POLL_SECONDS))[0]:
                continue
            data = pipe.read(65536)
            if not data and not self.buffer:
                return None
            self.buffer += data or b"\n"
        line, self.buffer = self.buffer.split(b"\n", 1)
        return line.decode(errors="replace").rstrip("\r")


def run_in_parallel(tasks: list[Callable[[], None]], workers: int) -> None:
    """Start the tasks in order, `workers` at a time. An exception or signal ends them all."""
    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(task) for task in tasks]):
            future.result()
    except BaseException:
        cancelled.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
