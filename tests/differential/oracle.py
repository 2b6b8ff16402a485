# SPDX-License-Identifier: GPL-2.0
"""Where stock can switch a task, and where ours may differ from it."""

from plan import NODES, Actor, Patch, Round, changed, view_of
from walk import Frame, Point


def mixes(points: list[Point], plan: Round, model: str, ours: bool) -> list[tuple[Frame, Frame]]:
    """Successive calls of changed functions in two views, with nowhere to switch in between."""
    nodes = changed(plan.before, plan.after)
    old = view_of(plan.before)
    found = []
    last: Frame | None = None
    slept_under: set[tuple[str, int]] = set()  # the callers' functions and versions

    def is_old(frame: Frame) -> bool:
        return frame.version == old[frame.function]

    for point in points:
        inside = [at for at, frame in enumerate(point.stack) if frame.function in nodes]
        call = point.entered if point.entered and point.entered.function in nodes else None
        if point.entered:
            # Ours may also switch on entry to the only changed function, if the task slept or
            # yielded in it under the same caller.
            again = ours and len(nodes) == 1 and call and point.stack[-1][:2] in slept_under
            can_switch = not inside and (model == "full" or bool(again))
        else:
            can_switch = not inside or (point.step == "p" and plan.action == "force")
            slept_under |= {point.stack[at - 1][:2] for at in inside}
        if can_switch:
            last = None
        if call:
            if last and is_old(last) != is_old(call):
                found.append((last, call))
            last = call
    return found


def block_is_listed(actor: Actor, stack: tuple[Frame, ...], source: tuple[Patch, ...],
                    target: tuple[Patch, ...]) -> bool:
    """Whether the actor blocks for a reason that differences.rst lists: a frame in an unmarked
    patch that it leaves, unless it is that patch's own task or under a replacement that stays.
    """
    old, new = view_of(source), view_of(target)
    for patch in source:
        is_left = patch not in target or any(old[node] == patch.version != new[node]
                                             for node in NODES)
        if patch.marked or not is_left or actor.owner == patch.version:
            continue
        outermost = next((frame for frame in stack if frame.version == patch.version), None)
        if outermost and new.get(outermost.function) != patch.version:
            return True
    return False


def unload_is_listed(actor: Actor, plan: Round, was_forced: bool) -> bool:
    """Whether the actor sleeps in an unmarked patch's tail callee, where neither core protects it.

    Stock then keeps the module only because some other task was forced.
    """
    return plan.action == "force" and actor.need == "pointer" and not was_forced
