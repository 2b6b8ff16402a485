# SPDX-License-Identifier: GPL-2.0
"""Check a patch without the builder's help: it must hold each function that differs between
the kernel and the fixed kernel, which reference.py compiles from the changed source.
"""

import difflib
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from builder import Result
from changes import Change
from kernel import Kernel
from objects import Code, Function, Strings, base_name

IMMEDIATE = re.compile(r"\$0x([0-9a-f]+)")
# Code in these sections is freed before a patch can load, or runs only when a module unloads.
NOT_RUN_TIME = (".init.", ".exit.", ".head.")

# For each unchanged line of source, its number before and after the change.
Moves = set[tuple[int, int]]


def moved_lines(old: Path, new: Path) -> Moves:
    matcher = difflib.SequenceMatcher(None, old.read_bytes().splitlines(),
                                      new.read_bytes().splitlines())
    return {(a + i + 1, b + i + 1) for a, b, n in matcher.get_matching_blocks() for i in range(n)}


def same_instruction(old: str, new: str, moves: Moves) -> bool:
    """True if they differ at most in a __LINE__, which the builder keeps at its old value."""
    return old == new or (IMMEDIATE.sub("", old) == IMMEDIATE.sub("", new) and all(
        (int(a, 16), int(b, 16)) in moves
        for a, b in zip(IMMEDIATE.findall(old), IMMEDIATE.findall(new))))


def same_function(old: Function, new: Function, moves: Moves) -> bool:
    return len(old.text) == len(new.text) and all(
        same_instruction(a, b, moves) for a, b in zip(old.text, new.text))


def outside_uses(function: Function, own: set[str]) -> set[str]:
    return {name for name in function.uses
            if not name.startswith((".", "__fentry__")) and name.removesuffix(".cold") not in own}


def is_unpatchable_and_warned_of(name: str, function: Function, warnings: list[str]) -> bool:
    return "__fentry__" not in function.uses and any(
        warning.startswith(f"{name} has no ftrace site") for warning in warnings)


def check_unit(old: Code, new: Code, moves: Moves, actions: dict[str, str], warnings: list[str],
               patch: dict[str, Function], counts: Counter[str]) -> Iterator[str]:
    """`actions` has the action for each function of this unit that the builder reports."""
    before, after = old.functions(), new.functions()
    differing = {name for name, function in after.items()
                 if not function.section.startswith(NOT_RUN_TIME) and name in before
                 and not same_function(before[name], function, moves)}
    counts["functions compared"] += len(after)
    counts["functions that differ"] += len(differing)
    counts["replaced, though the same"] += sum(
        action == "replaced" and name not in differing for name, action in actions.items())
    for name in sorted(differing - set(actions)):
        if is_unpatchable_and_warned_of(name, after[name], warnings):
            counts["with no ftrace site and no caller, and warned of"] += 1
        else:
            yield f"{name} differs, and is not in the patch"
    # The kernel goes on calling its own copy of these, unless each caller is in the patch too.
    private = {base_name(name) for name in differing if actions.get(name) != "replaced"}
    for name, function in after.items():
        if (name not in actions and name not in differing
                and not function.section.startswith(NOT_RUN_TIME)):
            for callee in sorted(function.uses & private):
                yield f"{name} still calls the old {callee}"
    for name in sorted(set(actions) & set(after)):
        if name not in patch:
            yield f"{name} is reported, but is not in the module"
            continue
        counts["copies compared"] += 1
        own = {base_name(name)}
        odd = outside_uses(patch[name], own) ^ outside_uses(after[name], own)
        if odd:
            yield f"the copy of {name} and the fixed kernel's differ in {', '.join(sorted(odd))}"
    values = old.variables()
    for name, value in new.variables().items():
        if len(value) == len(values.get(name, ())) and sorted(value) != sorted(values[name]):
            yield f"the initial value of {name} differs"


def check(kernel: Kernel, fixed: Kernel, change: Change, result: Result,
          counts: Counter[str]) -> None:
    moves = moved_lines(kernel.source / change.path, fixed.source / change.path)
    patch = (Code(result.module, Strings(kernel.build / "vmlinux")).functions()
             if result.outcome == "built" else {})
    findings: list[str] = []
    counts["changes"] += 1
    for unit in change.units:
        old, new = ((tree.build / unit).with_suffix(".o") for tree in (kernel, fixed))
        if old.stat().st_mtime_ns == new.stat().st_mtime_ns:
            raise ValueError(f"kbuild did not compile {unit} again")
        actions = {function["name"]: function["action"] for function in result.functions
                   if function["unit"] == unit}
        findings += check_unit(Code(old), Code(new), moves, actions, result.warnings, patch, counts)
    result.error = result.error or "; ".join(findings)
