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

import machine
from guest import PARAMETERS, TIMEOUT_S, Stuck, fork, read, wait_for, within, write
from plan import Actor, Event, Graph, Patch, Report, Result, Round, RoundReport

CONTROL = f"{PARAMETERS}/actor"
PINNED = "/sys/module/livepatch/parameters/pinned"
PREEMPT = "/sys/kernel/debug/sched/preempt"
IDLE_TASK = 0
KTHREADD = 2
# The frames of actor.c, which no script mentions.
HIDDEN_FRAMES = ("df_pause", "df_user_write")
# How long to watch for something that must not happen. If the machine is too slow for these, the
# test can miss a bug, but cannot report a false one.
WATCH_S = 2.0
SLOW_CPU_S = 10.0
ENTRY_SWITCH_S = 0.1


def load(directory: str, patch: Patch) -> None:
    """Load a renamed copy of the patch, as stock can never remove one that was forced."""
    template = patch.module[:-4] + "0000"
    path = f"/tmp/{patch.module}.ko"
    with open(f"{directory}/{template}.ko", "rb") as source, open(path, "wb") as copy:
        copy.write(source.read().replace(template.encode(), patch.module.encode()))
    mask = sum(1 << int(node) for node in patch.nodes)
    subprocess.run(["insmod", path, f"version={patch.version}", f"mask={mask}",
                    f"replace={patch.replace:d}", f"callback={patch.callback:d}"], check=True)
    os.unlink(path)


class Task:
    """A running actor. The constructor returns once it has parked."""

    def __init__(self, slot: int, actor: Actor) -> None:
        self.slot, self.actor, self.live = slot, actor, True
        if actor.kind == "user":
            fork(lambda: write("/proc/df_user", "run"))
        write(CONTROL, f"{slot} {actor.kind} {actor.owner} {actor.script}")
        pid, trace = read(CONTROL).split()
        self.pid = int(pid)
        frames = re.findall(r" (df_\w+)\S* \[(\w+)\]", read(f"/proc/{pid}/stack"))
        stack = [" ".join(frame) for frame in reversed(frames) if frame[0] not in HIDDEN_FRAMES]
        self.result = Result(stack=stack, trace=trace, blocked=[], freed=False)

    def tell(self, order: str) -> None:
        write(CONTROL, f"{self.slot} {order}")

    def end(self, how: str = "finish") -> None:
        if self.live:
            self.tell(how)
            self.result["trace"] = read(CONTROL).split()[1]
            self.live = False
            if self.actor.kind == "user":
                os.waitpid(self.pid, 0)


def has_switched(pid: int, enable: bool) -> bool:
    return read(f"/proc/{pid}/patch_state") == f"{enable:d}"


def is_released(patch: Patch) -> bool:
    return read(f"/sys/module/{patch.module}/refcnt") == "0"


def is_unloaded(patch: Patch) -> bool:
    return not os.path.exists(f"/sys/module/{patch.module}")


class Transition:
    def __init__(self, plan: Round, sleepers: list[Task], stock: bool, directory: str) -> None:
        self.plan, self.sleepers, self.stock, self.directory = plan, sleepers, stock, directory
        self.sysfs = f"/sys/kernel/livepatch/{plan.patch.module}"
        self.tasks: list[Task] = []
        self.spinner: machine.Spinner | None = None
        self.rmmod: subprocess.Popen[bytes] | None = None
        self.report = RoundReport(actors=[], events=[], wrong_pins=[])

    def start(self, group: list[Actor]) -> None:
        first = len(self.sleepers) + len(self.tasks)
        tasks = [Task(slot, actor) for slot, actor in enumerate(group, first)]
        self.tasks += tasks
        for task in tasks:
            if task.actor.busy:
                task.tell("spin")

    def run_events(self, events: tuple[Event, ...]) -> None:
        self.report["events"] += [machine.run_event(event, self.directory) for event in events]

    def parked(self) -> list[Task]:
        return [task for task in self.sleepers + self.tasks if task.live]

    def busy(self) -> list[Task]:
        return [task for task in self.parked() if task.actor.busy]

    def blockers(self) -> list[Task]:
        return [task for task in self.parked() if task.result["blocked"][-1]]

    def all_checked(self, enable: bool) -> bool:
        # What a core says of a running task changes from moment to moment, so the plan decides.
        if not all(task.actor.blocks or has_switched(task.pid, enable) for task in self.busy()):
            return False
        # Stock names no blockers, but goes through the tasks from oldest to youngest.
        if self.stock:
            return has_switched(self.tasks[-1].pid, enable)
        named = re.findall(r"^pid=(\d+) \S+ reason=(?:in_function|unreliable_stack)",
                           read(f"{self.sysfs}/blockers"), re.MULTILINE)
        return all(task.actor.busy or str(task.pid) in named or has_switched(task.pid, enable)
                   for task in self.parked())

    def observe(self, enable: bool) -> None:
        wait_for("each actor to switch or to block", lambda: self.all_checked(enable))
        for task in self.parked():
            task.result["blocked"].append(not has_switched(task.pid, enable))

    def has_ended(self) -> bool:
        return read(f"{self.sysfs}/transition") != "1"

    def wait_for_end(self) -> None:
        wait_for("the transition to end, with no actor in its way", self.has_ended)

    def unblock(self) -> None:
        time.sleep(ENTRY_SWITCH_S)
        # The first actor of a group goes last, to keep the transition open for the others.
        for task in reversed(self.blockers()):
            task.end()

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

    def stop_spinner(self) -> None:
        if self.spinner:
            self.spinner.stop()
            self.spinner = None

    def is_wrongly_pinned(self) -> bool:
        """Whether an idle task or the spinner pins the patch. Record it, and stop the spinner."""
        pids = (IDLE_TASK, self.spinner.pid) if self.spinner else (IDLE_TASK,)
        for line in read(PINNED).splitlines():
            # "running" means that the core does not know yet, which on a slow machine may last a
            # while. But the idle task of a CPU that has yet to come up cannot be running.
            is_final = " reason=running " not in line or (" comm=swapper/1 " in line and
                                                          machine.cpu_is_stalled())
            if is_final and any(f" pid={pid} " in line for pid in pids):
                if line not in self.report["wrong_pins"]:
                    self.report["wrong_pins"].append(line)
                self.stop_spinner()
                return True
        return False

    def unblock_with_slow_cpu(self, patch: Patch) -> None:
        with machine.cpu_coming_up():
            self.unblock()
            # Stock always waits for the CPU, and ours may.
            within(WATCH_S if self.stock else SLOW_CPU_S,
                   lambda: not self.is_wrongly_pinned() and is_released(patch))

    def unblock_with_busy_actor(self, patch: Patch) -> None:
        """Try to unload a patch under an actor that needs it, and loops on cond_resched()."""
        # It holds up each Tasks-RCU grace period, so nothing here may take a lock of the core.
        busy = next(task for task in self.busy() if task.actor.need and not task.actor.blocks)
        busy.tell("spin")
        self.unblock()
        for task in self.tasks:
            if task is not busy:
                task.end()
        if within(WATCH_S, lambda: is_released(patch)):
            self.rmmod = subprocess.Popen(["rmmod", patch.module])
            busy.result["freed"] = within(WATCH_S, lambda: is_unloaded(patch))
            busy.end("abandon")
        busy.end()

    def remove(self, patch: Patch) -> None:
        """Try to unload a patch under the actors that need it, and then without them."""
        never_released = self.stock and self.plan.action == "force"
        # Wait long on stock: if its unload were missed, the same on ours would be a finding.
        watch = TIMEOUT_S if self.stock and not never_released else WATCH_S

        def released() -> bool:
            return not self.is_wrongly_pinned() and is_released(patch)

        def unloaded() -> bool:
            return not self.is_wrongly_pinned() and is_unloaded(patch)

        # Only a thread can be abandoned. The others would return into freed code.
        for task in self.tasks:
            if task.actor.kind != "thread" or not task.actor.need:
                task.end()
        users = [task for task in self.tasks if task.live]
        if users and within(watch, released):
            self.rmmod = subprocess.Popen(["rmmod", patch.module])
            freed = within(watch, unloaded)
            for task in users:
                task.result["freed"] = freed
                task.end("abandon")
        for task in users:
            task.end()
        if never_released and not self.rmmod:
            return
        if not self.rmmod:
            wait_for(f"{patch.module} to be released, with no actor left", released)
            self.rmmod = subprocess.Popen(["rmmod", patch.module])
        wait_for(f"{patch.module} to be unloaded, with no actor left", unloaded)
        self.rmmod.wait()

    def begin(self) -> None:
        """Start the transition and any reversal, and see who blocks. It is then still open."""
        plan = self.plan
        self.start(plan.groups[0])
        if plan.enable:
            load(self.directory, plan.patch)
        else:
            write(f"{self.sysfs}/enabled", "0")
        self.observe(plan.enable)
        if plan.action == "reverse":
            # On stock a new thread has its parent's view.
            wait_for("kthreadd to switch", lambda: has_switched(KTHREADD, plan.enable))
            self.start(plan.groups[1])
            write(f"{self.sysfs}/enabled", f"{not plan.enable:d}")
            self.observe(not plan.enable)
        # Most later steps wait for a Tasks-RCU grace period.
        for task in self.busy():
            task.tell("sleep")

    def finish(self) -> None:
        plan = self.plan
        if plan.action == "force":
            self.force()
        elif plan.leaving and plan.ending == "busy":
            self.unblock_with_busy_actor(plan.leaving)
        elif plan.leaving and plan.ending == "slow cpu":
            self.unblock_with_slow_cpu(plan.leaving)
        else:
            self.unblock()
        self.wait_for_end()
        if plan.leaving:
            self.remove(plan.leaving)
        for task in self.tasks:
            task.end()

    def run(self) -> RoundReport:
        self.run_events(self.plan.events_before)
        if self.plan.spinner:
            self.spinner = machine.Spinner()
        self.begin()
        self.run_events(self.plan.events_during)
        self.finish()
        self.stop_spinner()
        self.run_events(self.plan.events_after)
        self.report["actors"] = [task.result for task in self.tasks]
        return self.report


def main(kernel: str, plan: str, directory: str) -> None:
    with open(plan, "rb") as file:
        graphs: list[Graph] = pickle.load(file)
    machine.stay_on_first_cpu()
    for module in "df_target", "df_slow_cpu":
        subprocess.run(["insmod", f"{directory}/{module}.ko"], check=True)
    machine.define_kretprobes({name for graph in graphs for name in graph.kretprobes})
    for graph in graphs:
        report = Report(sleepers=[], rounds=[], error="")
        try:
            write(PREEMPT, graph.model)
            with machine.kretprobes(graph.kretprobes):
                sleepers = [Task(slot, actor) for slot, actor in enumerate(graph.sleepers)]
                report["sleepers"] = [task.result for task in sleepers]
                for each in graph.rounds:
                    transition = Transition(each, sleepers, kernel == "stock", directory)
                    report["rounds"].append(transition.run())
                for task in sleepers:
                    task.end()
        except (Stuck, subprocess.CalledProcessError) as error:
            report["error"] = str(error)
        print("report", json.dumps(report, separators=(",", ":")), flush=True)
        if report["error"]:
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
