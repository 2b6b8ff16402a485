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


class Actor(NamedTuple):
    kind: str  # thread or work
    owner: int  # the version whose module has its thread or work function
    script: str
    hold: str = ""  # how it needs the departing patch while parked; see generate.hold()


class Round(NamedTuple):
    """One transition. Each wave starts with an actor that blocks, and ends with one that cannot."""
    enable: bool
    patch: Patch
    twist: str  # "", reverse or force
    before: tuple[Patch, ...]  # the stack of patches
    after: tuple[Patch, ...]  # the same, unless it is reversed
    departing: Patch | None
    waves: list[list[Actor]]  # the second starts just before a reversal
    lingering: str  # after force, only the actors with this hold stay parked


class Graph(NamedTuple):
    model: str
    patches: list[Patch]
    sleepers: list[Actor]  # parked in an original's tail call, through all the rounds
    rounds: list[Round]


class Seen(TypedDict):
    """What became of one actor."""
    stack: list[str]  # while parked, outermost first, as "function module"
    trace: str  # the version of each function that it entered
    blocked: list[bool]  # for each direction that it was there for
    freed: bool  # the departing patch was unloaded under it


class Report(TypedDict):
    """What became of one graph."""
    sleepers: list[Seen]
    rounds: list[list[Seen]]
    error: str


def view_of(stack: tuple[Patch, ...]) -> View:
    replaced = {node: patch.version for patch in stack for node in patch.nodes}
    return dict.fromkeys(NODES, 0) | replaced


def changed(before: tuple[Patch, ...], after: tuple[Patch, ...]) -> list[str]:
    old, new = view_of(before), view_of(after)
    return [node for node in NODES if old[node] != new[node]]
