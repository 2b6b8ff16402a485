# SPDX-License-Identifier: GPL-2.0
"""In a guest: carry out a plan, and print a report for each graph. compare.py evaluates them.

usage: drive.py stock|main PLAN MODULE-DIRECTORY
"""

import json
import os
import pickle
import re
import subprocess
import sys
import time
from collections.abc import Callable

from plan import Actor, Graph, Patch, Report, Result, Round

CONTROL = "/sys/module/df_target/parameters/actor"
PREEMPT = "/sys/kernel/debug/sched/preempt"
KTHREADD = 2
# How long to wait for something that must happen. Only a failing run waits this long.
TIMEOUT_S = 60.0
# How long to watch for something that must not happen. If the machine is too slow for these, the
# test can miss a bug, but cannot report a false one.
WATCH_S = 2.0
ENTRY_SWITCH_S = 0.1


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


def load(directory: str, patch: Patch) -> None:
    """Load a renamed copy of the patch, as stock can never remove one that was forced."""
    template = patch.module[:-4] + "0000"
    path = f"/tmp/{patch.module}.ko"
    with open(f"{directory}/{template}.ko", "rb") as source, open(path, "wb") as copy:
        copy.write(source.read().replace(template.encode(), patch.module.encode()))
    mask = sum(1 << int(node) for node in patch.nodes)
    subprocess.run(["insmod", path, f"version={patch.version}", f"mask={mask}",
                    f"replace={patch.replace:d}"], check=True)
    os.unlink(path)


class Task:
    """A running actor. The constructor returns once it has parked."""

    def __init__(self, slot: int, actor: Actor) -> None:
        self.slot, self.actor, self.live = slot, actor, True
        write(CONTROL, f"{slot} {actor.kind} {actor.owner} {actor.script}")
        pid, trace = read(CONTROL).split()
        self.pid = int(pid)
        frames = re.findall(r" (df_\w+)\S* \[(\w+)\]", read(f"/proc/{pid}/stack"))
        stack = [" ".join(frame) for frame in reversed(frames) if frame[0] != "df_pause"]
        self.result = Result(stack=stack, trace=trace, blocked=[], freed=False)

    def end(self, how: str = "finish") -> None:
        if self.live:
            write(CONTROL, f"{self.slot} {how}")
            self.result["trace"] = read(CONTROL).split()[1]
            self.live = False


def has_switched(pid: int, enable: bool) -> bool:
    return read(f"/proc/{pid}/patch_state") == f"{enable:d}"


class Transition:
    def __init__(self, plan: Round, sleepers: list[Task], stock: bool) -> None:
        self.plan, self.sleepers, self.stock = plan, sleepers, stock
        self.sysfs = f"/sys/kernel/livepatch/{plan.patch.module}"
        self.tasks: list[Task] = []

    def start(self, group: list[Actor]) -> None:
        for actor in group:
            self.tasks.append(Task(len(self.sleepers) + len(self.tasks), actor))

    def parked(self) -> list[Task]:
        return [task for task in self.sleepers + self.tasks if task.live]

    def blockers(self) -> list[Task]:
        return [task for task in self.parked() if task.result["blocked"][-1]]

    def all_checked(self, enable: bool) -> bool:
        # Stock names no blockers, but goes through the tasks from oldest to youngest.
        if self.stock:
            return has_switched(self.tasks[-1].pid, enable)
        named = re.findall(r"^pid=(\d+) \S+ reason=(?:in_function|unreliable_stack)",
                           read(f"{self.sysfs}/blockers"), re.MULTILINE)
        return all(str(task.pid) in named or has_switched(task.pid, enable)
                   for task in self.parked())

    def observe(self, enable: bool) -> None:
        wait_for("each actor to switch or to block", lambda: self.all_checked(enable))
        for task in self.parked():
            task.result["blocked"].append(not has_switched(task.pid, enable))

    def wait_for_end(self) -> None:
        wait_for("the transition to end, with no actor in its way",
                 lambda: read(f"{self.sysfs}/transition") != "1")

    def unblock(self) -> None:
        time.sleep(ENTRY_SWITCH_S)
        # The first actor of a group goes last, to keep the transition open for the others.
        for task in reversed(self.blockers()):
            task.end()
        self.wait_for_end()

    def force(self) -> None:
        # Some other kernel thread, once forced, could pin the patch for good.
        if not self.stock:
            wait_for("all but the blockers to switch",
                     lambda: read(f"{self.sysfs}/pending") == str(len(self.blockers())))
        write(f"{self.sysfs}/force", "1")
        self.wait_for_end()
        for task in self.tasks:
            if task.actor.need != self.plan.parked_need:
                task.end()

    def remove(self, patch: Patch) -> None:
        """Try to unload a patch under the actors that need it, and then without them."""
        module = f"/sys/module/{patch.module}"
        never_released = self.stock and self.plan.action == "force"
        # Wait long on stock: if its unload were missed, the same on ours would be a finding.
        watch = TIMEOUT_S if self.stock and not never_released else WATCH_S
        rmmod = None

        def released() -> bool:
            return read(f"{module}/refcnt") == "0"

        def gone() -> bool:
            return not os.path.exists(module)

        # A worker cannot be abandoned, so it would return into freed code.
        for task in self.tasks:
            if task.actor.kind == "work" or not task.actor.need:
                task.end()
        users = [task for task in self.tasks if task.live]
        if users and within(watch, released):
            rmmod = subprocess.Popen(["rmmod", patch.module])
            freed = within(watch, gone)
            for task in users:
                task.result["freed"] = freed
                task.end("abandon")
        for task in users:
            task.end()
        if never_released and not rmmod:
            return
        if not rmmod:
            wait_for(f"{patch.module} to be released, with no actor left", released)
            rmmod = subprocess.Popen(["rmmod", patch.module])
        wait_for(f"{patch.module} to be unloaded, with no actor left", gone)
        rmmod.wait()

    def run(self, directory: str) -> list[Result]:
        plan = self.plan
        self.start(plan.groups[0])
        if plan.enable:
            load(directory, plan.patch)
        else:
            write(f"{self.sysfs}/enabled", "0")
        self.observe(plan.enable)
        if plan.action == "reverse":
            # On stock a new thread has its parent's view.
            wait_for("kthreadd to switch", lambda: has_switched(KTHREADD, plan.enable))
            self.start(plan.groups[1])
            write(f"{self.sysfs}/enabled", f"{not plan.enable:d}")
            self.observe(not plan.enable)
        if plan.action == "force":
            self.force()
        else:
            self.unblock()
        if plan.leaving:
            self.remove(plan.leaving)
        for task in self.tasks:
            task.end()
        return [task.result for task in self.tasks]


def main(kernel: str, plan: str, directory: str) -> None:
    with open(plan, "rb") as file:
        graphs: list[Graph] = pickle.load(file)
    subprocess.run(["insmod", f"{directory}/df_target.ko"], check=True)
    for graph in graphs:
        report = Report(sleepers=[], rounds=[], error="")
        try:
            write(PREEMPT, graph.model)
            sleepers = [Task(slot, actor) for slot, actor in enumerate(graph.sleepers)]
            report["sleepers"] = [task.result for task in sleepers]
            for each in graph.rounds:
                transition = Transition(each, sleepers, kernel == "stock")
                report["rounds"].append(transition.run(directory))
            for task in sleepers:
                task.end()
        except (Stuck, subprocess.CalledProcessError) as error:
            report["error"] = str(error)
        print("report", json.dumps(report, separators=(",", ":")), flush=True)
        if report["error"]:
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
