# SPDX-License-Identifier: GPL-2.0
"""What the generator asks of a guest, and what the guest reports."""

from typing import NamedTuple, TypedDict

NODES = "012345"

# For each node, the version that runs: 0 for the original, else that of a patch.
View = dict[str, int]


class Patch(NamedTuple):
    version: int
    module: str
    marked: bool
    nodes: str
    replace: bool
    callback: bool  # it has a post_unpatch callback for the plugin


class Actor(NamedTuple):
    """A task that follows a script through the call graph, and parks at one place in it."""
    kind: str  # thread, work or user
    owner: int  # the version whose module has its thread or work function
    script: str
    need: str = ""  # why it needs the leaving patch while parked, if it does
    busy: bool = False  # it parks in a cond_resched() loop until the transition has checked it
    blocks: bool = False  # of a busy actor: it is in a changed function


class Event(NamedTuple):
    """A change to the machine: load or remove plugin, start or stop tracer, cpu down or up."""
    name: str
    nodes: str = ""  # those that a tracer starts to trace


class Round(NamedTuple):
    """One transition. In each group of actors the first blocks it, and the last cannot."""
    enable: bool
    patch: Patch
    action: str  # "", reverse or force
    before: tuple[Patch, ...]  # the stack of patches
    after: tuple[Patch, ...]  # the same, unless it is reversed
    leaving: Patch | None  # the patch whose module is removed afterwards
    groups: list[list[Actor]]  # the second starts just before a reversal
    parked_need: str  # after force, only the actors with this need stay parked
    spinner: bool = False  # a process spins in user space throughout
    events_before: tuple[Event, ...] = ()
    events_during: tuple[Event, ...] = ()  # while the transition is open, after any reversal
    events_after: tuple[Event, ...] = ()
    # As the transition ends: "busy" if an actor that needs the leaving patch loops on
    # cond_resched(), "slow cpu" if a CPU is half-way up.
    ending: str = ""


class Graph(NamedTuple):
    model: str
    patches: list[Patch]
    sleepers: list[Actor]  # parked in an original's tail call, through all the rounds
    rounds: list[Round]
    kretprobes: list[str]  # the functions that have one, through all the rounds


class Result(TypedDict):
    """What became of one actor."""
    stack: list[str]  # while parked, outermost first, as "function module"
    trace: str  # the version of each function that it entered
    blocked: list[bool]  # for the transition and its reversal, if it existed by then
    freed: bool  # the leaving patch was unloaded under it


class RoundReport(TypedDict):
    """What became of one transition."""
    actors: list[Result]
    events: list[str]  # for each event in order, what its module saw
    wrong_pins: list[str]  # the core's line for each task that pinned the patch and never ran it


class Report(TypedDict):
    """What became of one graph."""
    sleepers: list[Result]
    rounds: list[RoundReport]
    error: str


def view_of(stack: tuple[Patch, ...]) -> View:
    replaced = {node: patch.version for patch in stack for node in patch.nodes}
    return dict.fromkeys(NODES, 0) | replaced


def changed(before: tuple[Patch, ...], after: tuple[Patch, ...]) -> list[str]:
    old, new = view_of(before), view_of(after)
    return [node for node in NODES if old[node] != new[node]]
