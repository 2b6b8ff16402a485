# SPDX-License-Identifier: GPL-2.0
"""In a guest: what else goes on in the machine while patches come and go."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from guest import PARAMETERS, Stuck, fork, read, wait_for, write
from plan import Event

TRACING = "/sys/kernel/tracing"
SECOND_CPU = "/sys/devices/system/cpu/cpu1/online"
SLOW_CPU = "/sys/module/df_slow_cpu/parameters"
# Each task that sleeps takes one instance of a kretprobe on schedule().
KRETPROBE_INSTANCES = 512


def stay_on_first_cpu() -> None:
    """Keep this process and its children, the spinner too, off the second CPU.

    The RCU reader needs that CPU to itself. And when rewriting code, an idle virtual CPU takes
    IPIs much sooner than one that spins, if the host is busy.
    """
    os.sched_setaffinity(0, {0})


def run_event(event: Event, directory: str) -> str:
    """Carry out an event. Return what its module saw, for those that check something."""
    if event.name == "load plugin":
        subprocess.run(["insmod", f"{directory}/df_plugin.ko"], check=True)
    elif event.name == "remove plugin":
        subprocess.run(["rmmod", "df_plugin"], check=True)
        return read(f"{PARAMETERS}/reader")
    elif event.name == "start tracer":
        write(f"{PARAMETERS}/tracer", f"start {event.nodes}")
    elif event.name == "stop tracer":
        write(f"{PARAMETERS}/tracer", "stop")
        return read(f"{PARAMETERS}/tracer")
    else:
        write(SECOND_CPU, {"cpu down": "0", "cpu up": "1"}[event.name])
    return ""


def define_kretprobes(functions: set[str]) -> None:
    """Once for all graphs, as removing a probe is slow. They do nothing until enabled."""
    write(f"{TRACING}/kprobe_events",
          "".join(f"r{KRETPROBE_INSTANCES}:df/{name} {name}\n" for name in sorted(functions)))


@contextmanager
def kretprobes(functions: list[str]) -> Iterator[None]:
    for name in functions:
        write(f"{TRACING}/events/df/{name}/enable", "1")
    yield
    for name in functions:
        write(f"{TRACING}/events/df/{name}/enable", "0")


def cpu_is_stalled() -> bool:
    return read(f"{SLOW_CPU}/stalled") == "Y"


def cpu_is_online() -> bool:
    # Not SECOND_CPU, a read of which would wait for the write that brings the CPU up.
    return read("/sys/devices/system/cpu/online") != "0"


@contextmanager
def cpu_coming_up() -> Iterator[None]:
    """The second CPU is half-way up during the block, and online after it."""
    write(f"{SLOW_CPU}/stall", "1")
    pid = fork(lambda: write(SECOND_CPU, "1"))
    wait_for("the CPU to start coming up", lambda: cpu_is_stalled() or cpu_is_online())
    yield
    write(f"{SLOW_CPU}/stall", "0")
    if os.waitpid(pid, 0)[1]:
        raise Stuck("the CPU did not come up")


class Spinner:
    """A process that spins in user space, and never runs the call graph."""

    def __init__(self) -> None:
        def spin() -> None:
            while True:
                pass

        self.pid = fork(spin)

    def stop(self) -> None:
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
