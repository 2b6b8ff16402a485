# SPDX-License-Identifier: GPL-2.0
"""Check a patch without the builder's help: it must hold each function that differs between
the kernel and the fixed kernel, which reference.py compiles from the changed source, and it must
give each variable its value in the fixed kernel.
"""

import difflib
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from builder import Result
from objects import Code, Function, Strings, Value, base_name
from reference import Reference, files_of

IMMEDIATE = re.compile(r"\$0x([0-9a-f]+)")
# The messages of FORTIFY_SOURCE have a line number in their text.
LINE_IN_TEXT = re.compile(r"(?<=\.[ch]):\d+")
# Code in these sections is freed before a patch can load, or runs only when a module unloads.
NOT_RUN_TIME = (".init.", ".exit.", ".head.")

# A copy makes no tail calls, and so may use other thunks. A lock's key may have no size, and the
# symbols of a BTF set overlap, so a place in those has no one name.
NOT_COMPARED = (".", "__fentry__", "__x86_return_", "__x86_indirect_", "__key", "__BTF_ID__")
# The layout of struct klpctl_store.
STORE_SIZE, WHERE_AT, NEW_AT, SIZE_AT = 80, 16, 32, 41
# Statics that the kernel's macros make for a line of source. Each patch has its own.
MACRO_STATE = re.compile(r"__(func__|already_done|warned|print_once|key|msg|UNIQUE_ID.*)|_rs|_entry"
                         r"|descriptor|CSWTCH|C|__compound_literal|trace_printk_fmt")

# For each unchanged line of source, its number before and after the change.
Moves = set[tuple[int, int]]


def moved_lines(old: Path, new: Path) -> Moves:
    matcher = difflib.SequenceMatcher(None, old.read_bytes().splitlines(),
                                      new.read_bytes().splitlines())
    return {(a + i + 1, b + i + 1) for a, b, n in matcher.get_matching_blocks() for i in range(n)}


def same_instruction(old: str, new: str, moves: Moves) -> bool:
    """True if they differ at most in a __LINE__, which the builder keeps at its old value."""
    old, new = LINE_IN_TEXT.sub("", old), LINE_IN_TEXT.sub("", new)
    return old == new or (IMMEDIATE.sub("", old) == IMMEDIATE.sub("", new) and all(
        (int(a, 16), int(b, 16)) in moves
        for a, b in zip(IMMEDIATE.findall(old), IMMEDIATE.findall(new))))


def same_function(old: Function, new: Function, moves: Moves) -> bool:
    return len(old.text) == len(new.text) and all(
        same_instruction(a, b, moves) for a, b in zip(old.text, new.text))


def outside_uses(function: Function, own: set[str]) -> set[str]:
    return {LINE_IN_TEXT.sub("", name) for name in function.uses
            if not name.startswith(NOT_COMPARED) and name.removesuffix(".cold") not in own}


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
        if after[name].section.startswith(NOT_RUN_TIME):
            continue
        if name not in patch:
            yield f"{name} is reported, but is not in the module"
            continue
        counts["copies compared"] += 1
        own = {base_name(name)}
        odd = (outside_uses(patch[name], own) ^ outside_uses(after[name], own)) - new.keys()
        if odd:
            yield f"the copy of {name} and the fixed kernel's differ in {', '.join(sorted(odd))}"


def after_stores(patch: Code, name: str, value: Value) -> Value:
    """What the patch's stores make of the kernel's variable `name`."""
    table = patch.named["klpctl_stores"]
    data, pointers = bytearray(value.data), dict(value.pointers)
    entries = {entry.offset - table.start: entry for entry in patch.tables[table.section]}
    for at in range(0, table.size, STORE_SIZE):
        where = entries.get(at + WHERE_AT)
        if not where or base_name(where.name) != name:
            continue
        store = patch.bytes_of(table)[at:]
        data[where.addend:where.addend + store[SIZE_AT]] = store[NEW_AT:NEW_AT + store[SIZE_AT]]
        if pointer := entries.get(at + NEW_AT):
            pointers[where.addend] = patch.follow(pointer, pointer.offset)[0]
    return Value(bytes(data), pointers)


def check_data(old: Code, new: Code, patch: Code | None, counts: Counter[str]) -> Iterator[str]:
    before, copies = old.variables(), patch.variables() if patch else {}
    for name, values in new.variables().items():
        if MACRO_STATE.fullmatch(name):
            continue
        counts["variables compared"] += len(values)
        shipped = before.get(name, [])
        written = [after_stores(patch, name, value) for value in shipped] if patch else shipped
        counts["variables written"] += written != shipped
        for value in values:
            if value in copies.get(name, []):
                counts["variables copied"] += 1
            elif value not in written and (shipped or name in copies):
                yield f"{name} does not get the value that it has in the fixed kernel"


def check(reference: Reference, strings: Strings, diff: Path, units: list[str],
          result: Result) -> Counter[str]:
    """Set `error` if the patch is wrong for any of these units. Return what was looked at."""
    counts = Counter(["changes"])
    patch = Code(result.module, strings) if result.outcome == "built" else None
    copies = patch.functions() if patch else {}
    written = {base_name(each["name"]) for each in result.writes}
    findings: list[str] = []
    with reference.changed_by(diff):
        paths = [(reference.kernel.source / name, reference.source / name) for name in files_of(diff)]
        moves = {move for old, new in paths if old.exists() and new.exists()
                 for move in moved_lines(old, new)}
        for unit in sorted(unit for unit in set(units) if unit.endswith(".c")):
            old, new = (Code(reference.compile(unit, changed), written=written)
                        for changed in (False, True))
            actions = {function["name"]: function["action"] for function in result.functions
                       if function["unit"] == unit}
            findings += check_unit(old, new, moves, actions, result.warnings, copies, counts)
            findings += check_data(old, new, patch, counts)
    result.error = result.error or "; ".join(findings)
    return counts
