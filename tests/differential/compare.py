# SPDX-License-Identifier: GPL-2.0
"""Compare the two guests' reports, as KTAP. usage: compare.py SEED PLAN STOCK OURS"""

import json
import os
import pickle
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import oracle
import walk
from plan import Actor, Graph, Patch, Report, Result, Round, RoundReport, view_of

SHOWN_PER_KIND = 2

# The hard cases. Each takes several random choices together, so a short run may lack some.
BUSY_TAIL_CALLEE = "removals under a busy tail callee"
TRACER_IN_TRANSITION = "tracers stopped in a transition"
RELOCATED_READER = "readers in a replacement with relocations"
PROBED_SPINNER = "removals beside a spinner under a kretprobe"
SLOW_CPU = "removals beside a slow CPU"
HARD_CASES = (BUSY_TAIL_CALLEE, TRACER_IN_TRANSITION, RELOCATED_READER, PROBED_SPINNER, SLOW_CPU)

# The kind of a finding, and its explanation.
Finding = tuple[str, str]


def read_reports(path: str) -> list[Report]:
    # A guest that dies may leave half a line.
    lines = Path(path).read_text(errors="replace").split("\n")[:-1]
    return [json.loads(line.removeprefix("report ")) for line in lines
            if line.startswith("report ")]


def operation(plan: Round) -> str:
    verb = "disable" if not plan.enable else "replace" if plan.patch.replace else "enable"
    return f"{verb} {plan.patch.version}" + (f" and {plan.action}" if plan.action else "")


def compare_actor(graph: Graph, plan: Round, group: int, actor: Actor, stock: Result, ours: Result,
                  counts: Counter[str]) -> Iterator[Finding]:
    def name(frame: walk.Frame) -> str:
        return "{} [{}]".format(*walk.symbol(frame, graph.patches).split())

    stack = walk.parked(walk.predict(actor, graph.patches,
                                     view_of(plan.after if group else plan.before)))
    expected = [walk.symbol(frame, graph.patches) for frame in stack]
    # The other checks assume that the compiler made the calls and jumps that the script means.
    for kind, core, result in ("oracle", "stock", stock), ("strays", "ours", ours):
        if result["stack"] != expected:
            yield kind, f"on {core} it should have parked in {expected}, not {result['stack']}"
            return

    for kind, core, result in ("oracle", "stock", stock), ("mixes", "ours", ours):
        points = walk.replay(actor, graph.patches, result["trace"])
        for first, second in oracle.mixes(points, plan, graph.model, core == "ours"):
            yield kind, (f"{core} ran {name(first)} and then {name(second)}, and stock has "
                         "nowhere to switch in between")

    directions = [("the transition", plan.before, plan.after),
                  ("the reversal", plan.after, plan.before)][group:]
    for (what, source, target), on_stock, on_ours in zip(directions, stock["blocked"],
                                                         ours["blocked"]):
        counts["blocks on both"] += on_stock and on_ours
        if on_ours and not on_stock:
            if oracle.block_is_listed(actor, stack, source, target):
                counts["listed blocks on ours alone"] += 1
            else:
                yield "blocks", f"it blocks {what} on ours, but not on stock"

    counts["actors"] += 1
    counts["unloads under an actor on stock"] += stock["freed"]
    counts["unloads under an actor on ours"] += ours["freed"]
    if not ours["freed"]:
        return
    if actor.busy and plan.ending == "busy":
        yield "frees", (f"ours unloaded the patch while it looped on cond_resched() (need: "
                        f"{actor.need}), and stock did{' too' if stock['freed'] else ' not'}")
    elif not stock["freed"]:
        if oracle.unload_is_listed(actor, plan, was_forced=ours["blocked"][-1]):
            counts["listed unloads on ours alone"] += 1
        else:
            yield "frees", (f"ours unloaded the patch under it (need: {actor.need}), and stock "
                            "did not")


def compare_reader(graph: Graph, stacks: list[tuple[Patch, ...]], stock: str, ours: str,
                   counts: Counter[str]) -> Iterator[Finding]:
    """The RCU reader in the leaving plugin may have had the view of any of these stacks."""
    expected = [str(stack[-1].version if stack else 0) for stack in stacks]
    for kind, core, seen in ("oracle", "stock", stock), ("strays", "ours", ours):
        if seen[:1] not in expected:
            yield kind, f"on {core} the reader ran version '{seen[:1]}', not one of {expected}"
            return
    version, *undone = ours.split()
    counts[RELOCATED_READER] += version != "0" and graph.patches[int(version) - 1].marked
    if undone:
        yield "undoes", (f"ours undid this under an RCU reader in version {version}: "
                         f"{', '.join(undone)}; stock: {', '.join(stock.split()[1:]) or 'nothing'}")


def compare_events(graph: Graph, plan: Round, stock: RoundReport, ours: RoundReport,
                   counts: Counter[str]) -> Iterator[Finding]:
    final = plan.before if plan.action == "reverse" else plan.after
    events = ([(event, "before", [plan.before]) for event in plan.events_before] +
              [(event, "during", [plan.before, plan.after]) for event in plan.events_during] +
              [(event, "after", [final]) for event in plan.events_after])
    for (event, when, stacks), on_stock, on_ours in zip(events, stock["events"], ours["events"],
                                                        strict=True):
        where = f"{event.name} {when} {operation(plan)}"
        if event.name == "remove plugin":
            for kind, text in compare_reader(graph, stacks, on_stock, on_ours, counts):
                yield kind, f"{where}: {text}"
        elif event.name == "stop tracer":
            counts[TRACER_IN_TRANSITION] += when == "during"
            if on_ours == "freed":
                yield "grace", (f"{where}: on ours the grace period ended, and ftrace freed its "
                                f"trampoline, under a thread in it; stock: {on_stock}")
            elif (on_stock, on_ours) != ("waited", "waited"):
                yield "oracle", f"{where}: stock says '{on_stock}', and ours '{on_ours}'"

    if plan.leaving:
        counts[SLOW_CPU] += plan.ending == "slow cpu"
        # Under full preemption a task can also leave its CPU without calling schedule().
        counts[PROBED_SPINNER] += (
            plan.spinner and "schedule" in graph.kretprobes and graph.model != "full")
        counts[BUSY_TAIL_CALLEE] += plan.ending == "busy" and any(
            actor.busy and actor.need == "pointer" and not actor.blocks
            for group in plan.groups for actor in group)
    for line in ours["wrong_pins"]:
        yield "pins", (f"{operation(plan)}: on ours a task that never ran the patch pinned it\n"
                       f"  {line}")


def compare_sleepers(graph: Graph, stock: Report, ours: Report) -> Iterator[Finding]:
    directions = [f"{operation(plan)}: it blocks {what}" for plan in graph.rounds
                  for what in ("the transition", "the reversal")[:len(plan.groups)]]
    for actor, first, second in zip(graph.sleepers, stock["sleepers"], ours["sleepers"]):
        for what, on_stock, on_ours in zip(directions, first["blocked"], second["blocked"]):
            if on_ours and not on_stock:
                yield "blocks", (f"{what} on ours, but not on stock\n"
                                 f"  thread that never ran a patch, script {actor.script}\n"
                                 f"  parked in {' > '.join(second['stack'])}")


def compare_graph(graph: Graph, stock: Report, ours: Report,
                  counts: Counter[str]) -> Iterator[Finding]:
    yield from compare_sleepers(graph, stock, ours)
    for plan, on_stock, on_ours in zip(graph.rounds, stock["rounds"], ours["rounds"]):
        actors = [(group, actor) for group, members in enumerate(plan.groups) for actor in members]
        for (group, actor), first, second in zip(actors, on_stock["actors"], on_ours["actors"],
                                                 strict=True):
            for kind, text in compare_actor(graph, plan, group, actor, first, second, counts):
                yield kind, (f"{operation(plan)}: {text}\n"
                             f"  {'busy ' * actor.busy}{actor.kind} of version {actor.owner}, "
                             f"script {actor.script}\n"
                             f"  parked in {' > '.join(second['stack'])}\n"
                             f"  versions run: stock {first['trace']}, ours {second['trace']}")
        yield from compare_events(graph, plan, on_stock, on_ours, counts)
    for core, report in ("stock", stock), ("ours", ours):
        if report["error"]:
            yield "stuck", f"{core}, after {len(report['rounds'])} operations: {report['error']}"


def explain(seed: str, index: int, graph: Graph, findings: list[Finding]) -> Iterator[str]:
    yield f"to repeat: make differential SEED={seed} GRAPHS={index + 1}"
    for patch in graph.patches:
        yield (f"version {patch.version} is {patch.module}, {'' if patch.marked else 'un'}marked, "
               f"for nodes {', '.join(patch.nodes)}")
    if graph.kretprobes:
        yield f"kretprobes on {', '.join(graph.kretprobes)}"
    for kind, count in Counter(kind for kind, _ in findings).items():
        for text in [text for other, text in findings if other == kind][:SHOWN_PER_KIND]:
            yield from f"{kind}: {text}".splitlines()
        if count > SHOWN_PER_KIND:
            yield f"{kind}: {count - SHOWN_PER_KIND} more"


def main(seed: str, plan: str, stock: str, ours: str) -> int:
    graphs: list[Graph] = pickle.loads(Path(plan).read_bytes())
    reports = read_reports(stock), read_reports(ours)
    missing = Report(sleepers=[], rounds=[], error="the guest made no report")
    counts: Counter[str] = Counter()
    failed = False

    print(f"KTAP version 1\n1..{len(graphs)}\n# seed {seed}")
    for index, graph in enumerate(graphs):
        on_stock, on_ours = (each[index] if index < len(each) else missing for each in reports)
        findings = list(compare_graph(graph, on_stock, on_ours, counts))
        if findings:
            failed = True
            for line in explain(seed, index, graph, findings):
                print(f"# {line}")
        print(f"{'not ok' if findings else 'ok'} {index + 1} preempt={graph.model}:",
              ", ".join(operation(each) for each in graph.rounds))
    print("#", "; ".join(f"{what}: {count}" for what, count in sorted(counts.items())))
    if os.environ.get("HARD_CASES") == "all":
        for case in HARD_CASES:
            if not counts[case]:
                print(f"# this seed reached no {case}")
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
