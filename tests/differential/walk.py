# SPDX-License-Identifier: GPL-2.0
"""Follow an actor's script as modules/graph.h does, and keep track of its stack.

A script is the steps of a function, with those of each callee in line:

    C I   call, directly or through a pointer; the callee's name follows
    J K   the same, as a tail call
    .     return
    p     park: sleep until drive.py wakes it; once in a script
    n y   sleep for a jiffy; call cond_resched()

The functions are the nodes 0 to 5, which patches replace; h, a helper in the
caller's module; l, a function of the target that is never patched; and e, an
iterator that calls l, and then h of its caller's module.
"""

from collections.abc import Callable
from typing import NamedTuple

from plan import NODES, Actor, Patch, View


class Frame(NamedTuple):
    function: str  # as in a script, or the actor's kind
    version: int  # whose code it is: 0 for the target's, or else that patch's version
    callback: int = 0  # in a frame of e: the version whose helper it has yet to call


# A place on the actor's path at which the core might switch it: a pause, or a function's entry.
class Point(NamedTuple):
    step: str  # p, n, y, or "enter"
    stack: tuple[Frame, ...]  # outermost first
    entered: Frame | None = None  # not on the stack yet


class TraceEnded(Exception):
    """The actor went no further."""


# Return the points that the actor passes. version_of(function, module) says which version a call
# runs. Here a module is named by its version: it is the one whose helper an h would mean.
def follow(actor: Actor, patches: list[Patch],
           version_of: Callable[[str, int], int]) -> list[Point]:
    marked = {patch.version for patch in patches if patch.marked}
    steps = iter(actor.script)
    points: list[Point] = []

    def run(function: str, module: int, callers: tuple[Frame, ...]) -> None:
        frame = Frame(function, version_of(function, module))
        points.append(Point("enter", callers, frame))
        stack = (*callers, frame)
        if function == "e":
            run("l", 0, (*callers, frame._replace(callback=module)))
            run("h", module, stack)
            return
        while (step := next(steps)) != ".":
            if step in "CI":
                run(next(steps), frame.version, stack)
            elif step in "JK":
                run(next(steps), frame.version, stack if frame.version in marked else callers)
                return
            else:
                points.append(Point(step, stack))

    try:
        run("h", actor.owner, (Frame(actor.kind, actor.owner),))
    except TraceEnded:
        pass
    return points


def predict(actor: Actor, patches: list[Patch], view: View) -> list[Point]:
    """The path that the actor takes if it keeps one view."""
    return follow(actor, patches,
                  lambda function, module: module if function == "h" else view.get(function, 0))


def replay(actor: Actor, patches: list[Patch], trace: str) -> list[Point]:
    """The path that the actor took, from the versions that it recorded."""
    # The trace has one digit for each function that the actor entered.
    versions = list(reversed(trace))

    def version_of(_function: str, _module: int) -> int:
        if not versions:
            raise TraceEnded
        return int(versions.pop())

    return follow(actor, patches, version_of)


def parked(points: list[Point]) -> tuple[Frame, ...]:
    return next(point.stack for point in points if point.step == "p")


def symbol(frame: Frame, patches: list[Patch]) -> str:
    """A frame as the kernel names it."""
    names = {"h": "helper", "l": "library", "e": "each", "user": "thread"}
    name = names.get(frame.function, frame.function)
    if name in NODES:
        name = ("new" if frame.version else "node") + name
    return f"df_{name} {patches[frame.version - 1].module if frame.version else 'df_target'}"
